import fs from "node:fs";
import path from "node:path";
import { defaultPackages } from "../../server/document/protocol";
import type { Installed } from "./libraries";

/** The packages whose help has the topic: `preferred`, then R's own, then the rest. */
export function packagesWithTopic(
  installed: Map<string, Installed>,
  topic: string,
  preferred: string | undefined,
): string[] {
  const has = (name: string): boolean => {
    const folder = installed.get(name)?.folder;
    const file = folder && path.join(folder, "help", "AnIndex");
    if (!file || !fs.existsSync(file)) return false;
    // A link may name the page's file in place of a topic.
    const lines = `\n${fs.readFileSync(file, "utf8").replaceAll("\r", "")}`;
    return lines.includes(`\n${topic}\t`) || (name === preferred && lines.includes(`\t${topic}\n`));
  };
  if (preferred && has(preferred)) return [preferred];
  return [...new Set([...defaultPackages, ...installed.keys()])].filter(has);
}

export type HelpLink = { topic: string; package: string } | { address: string };

/** Where a link in R's HTML help leads. Undefined for those that need R's own help server. */
export function readHelpLink(href: string): HelpLink | undefined {
  if (/^(https?|mailto):/i.test(href)) return { address: href };
  const [, owner, kind, name] = /^\.\.\/\.\.\/([\w.]+)\/(help|html)\/([^#]+)/.exec(href) ?? [];
  if (!owner || !name) return undefined;
  const spelled = kind === "html" ? name.replace(/\.html$/, "") : name;
  const topic = spelled.replace(/(%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll("%", ""), "hex").toString(),
  );
  return { topic, package: owner };
}
