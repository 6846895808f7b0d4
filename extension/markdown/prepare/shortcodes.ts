// Quarto's `{{< name argument key=value >}}`.
import type { RenderContext } from "../context";
import { escapeHtml } from "../html";
import { CODE_BLOCK, escapeMarkdown, MASK, maskCode, rangeOf, valueAt } from "./source";

interface Call {
  name: string;
  words: string[];
  named: Map<string, string>;
}

const SHORTCODE = /\{\{(\{<.*?>\})\}\}|\{\{<\/\*(.*?)\*\/>\}\}|\{\{<\s*((?:.|\n(?!\n))*?)\s*>\}\}/g;
const ARGUMENT = /(?:([\w-]+)=)?(?:"([^"]*)"|'([^']*)'|(\S+))/g;
const SOURCES = new Map([
  ["meta", "the front matter"],
  ["var", "_variables.yml"],
  ["env", "the environment"],
]);
const PAGE_BREAKS = {
  html: "[]{.selvage-page-break}",
  pdf: "\\newpage{}",
  docx: '`<w:r><w:br w:type="page"/></w:r>`{=openxml}',
};

/** One that cannot be expanded stays as it was written. */
export function expandShortcodes(text: string, context: RenderContext): string {
  if (!context.isQuarto || !text.includes("{{<")) return text;
  const masked = maskCode(text);
  const exempt = [...text.matchAll(CODE_BLOCK)]
    .filter(({ groups }) => /\bshortcodes="?false/.test(groups?.info ?? ""))
    .map(rangeOf);
  return text.replace(
    SHORTCODE,
    (whole, braced: string | undefined, starred: string | undefined, inner: string, at: number) => {
      if (exempt.some(({ start, end }) => start <= at && at < end)) return whole;
      const isCode = masked[at] === MASK;
      const asText = (plain: string): string => (isCode ? plain : escapeMarkdown(plain));
      if (braced) return asText(`{${braced}}`);
      if (starred !== undefined) return asText(`{{<${starred}>}}`);
      const call = readCall(inner);
      const source = SOURCES.get(call.name);
      const result = source ? lookUp(call, context) : isCode ? undefined : expand(call, context);
      if (result !== undefined && call.name === "env") return asText(result);
      // A title may hold a variable.
      if (result !== undefined)
        return call.name === "meta"
          ? expandShortcodes(result, { ...context, metadata: {} })
          : result;
      const cause = source
        ? `${call.words[0] ?? "this"} is not a text or a number in ${source}`
        : call.name === "include"
          ? "this file was not included. An include needs a line to itself"
          : `this ${call.name} shortcode is not supported`;
      if (!isCode) context.onWarning?.(cause, whole);
      return asText(whole);
    },
  );
}

function readCall(text: string): Call {
  const words: string[] = [];
  const named = new Map<string, string>();
  for (const [, key, double, single, bare = ""] of text.matchAll(ARGUMENT)) {
    if (key) named.set(key, double ?? single ?? bare);
    else words.push(double ?? single ?? bare);
  }
  return { name: words.shift() ?? "", words, named };
}

function lookUp(
  { name, words: [key = "", fallback] }: Call,
  context: RenderContext,
): string | undefined {
  const value =
    name === "env"
      ? (context.environment?.[key] ?? fallback)
      : valueAt(name === "var" ? context.variables : context.metadata, key);
  const items = [value].flat();
  const isPlain = items.every((item) => ["string", "number", "boolean"].includes(typeof item));
  return isPlain ? items.join(", ").trim() : undefined;
}

function expand(call: Call, { format = "html" }: RenderContext): string | undefined {
  if (call.name === "pagebreak") return `${PAGE_BREAKS[format]}\n`;
  if (call.name === "kbd") return showKeys(call, format === "html");
  const address = call.words[0] ?? call.named.get("src");
  if (call.name !== "video" || !address) return undefined;
  return format === "html"
    ? showVideo(address, call.named)
    : `[${escapeMarkdown(call.named.get("title") ?? address)}](<${address}>)`;
}

function showKeys({ words, named }: Call, isHtml: boolean): string | undefined {
  const show = (keys: string): string =>
    isHtml ? `<kbd>${escapeMarkdown(keys)}</kbd>` : escapeMarkdown(keys);
  const bySystem = [...named].map(([system, keys]) => `${show(keys)} (${system})`);
  return [...words.map(show), ...bySystem].join(", ") || undefined;
}

function showVideo(address: string, named: Map<string, string>): string {
  const youTube =
    /^https?:\/\/(?:www\.)?(?:youtu\.be\/|youtube(-nocookie)?\.com\/(?:embed\/|shorts\/|watch\?(?:.*&)?v=))([\w-]+)/.exec(
      address,
    );
  const vimeo = /^https?:\/\/(?:\w+\.)?vimeo\.com\/(?:video\/)?(\d+)/.exec(address);
  const start = named.has("start") ? `?start=${Number(named.get("start")) || 0}` : "";
  const player = youTube
    ? `https://www.youtube${youTube[1] ?? ""}.com/embed/${youTube[2]}${start}`
    : vimeo && `https://player.vimeo.com/video/${vimeo[1]}`;
  const values = { title: "Video", ...Object.fromEntries(named) };
  const attributes = Object.entries({ ...values, src: player ?? address })
    .filter(([key]) => /^(src|title|width|height|aria-label)$/.test(key))
    .map(([key, value]) => ` ${key}="${escapeHtml(value)}"`)
    .join("");
  return player
    ? `<iframe class="selvage-video"${attributes} allowfullscreen></iframe>`
    : `<video class="selvage-video"${attributes} controls></video>`;
}
