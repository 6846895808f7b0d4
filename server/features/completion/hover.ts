import { kindOf } from "../../base/paths";
import { knitrOptionName } from "../../document/headerOptions";
import type { Span } from "../../document/model";
import { escapeMarkdown, linkTo } from "../markdown";
import { engines } from "./engines";
import { findOptionInfo } from "./options";
import { expectsPath, locateAt, pathOptions } from "./paths";
import type { Site } from "./site";
import { restOfLine, type OptionSyntax } from "./slot";
import { spellValue } from "./spelling";

const valueMeanings = new Map(
  Object.entries({
    "results markup": "Puts printed output in a code block.",
    "results asis": "Passes printed output on as Markdown.",
    "results hold": "Shows all printed output after the chunk's last line of code.",
    "results hide": "Leaves printed output off the page.",
    "fig.keep high": "Keeps each plot once, with all that was added to it.",
    "fig.keep all": "Keeps a plot for each addition too.",
    "fig.keep first": "Keeps only the first plot.",
    "fig.keep last": "Keeps only the last plot.",
    "fig.keep none": "Keeps no plots.",
    "fig.show asis": "Shows each plot after the code that draws it.",
    "fig.show hold": "Shows all plots at the end of the chunk.",
    "fig.show animate": "Joins the plots into an animation.",
    "fig.show hide": "Saves the plots but leaves them off the page.",
    "echo false": "Leaves the code off the page.",
    "eval false": "Does not run the code.",
    "include false": "Runs the code, but leaves it and its results off the page.",
    "message false": "Leaves messages off the page.",
    "warning false": "Leaves warnings off the page.",
    "error false": "Stops the knit at an error.",
    "cache false": "Runs the chunk in every knit.",
  }),
);

type Hover = { markdown: string; span: Span } | undefined;

export function hoverAt(site: Site): Hover {
  const { slot, text } = site;
  const { span } = slot;
  const word = text.slice(span.start, span.end);
  const show = (markdown: string | undefined): Hover => (markdown ? { markdown, span } : undefined);
  switch (slot.kind) {
    case "engine":
      return show(describeEngine(word));
    case "option":
      // Without its separator, the word may be a label.
      if (!/^\s*[=:]/.test(restOfLine(text, span.end))) return undefined;
      return show(describeOption(knitrOptionName(word), slot.syntax));
    case "value":
      if (pathOptions.has(slot.option)) {
        return slot.quote || slot.syntax === "yaml" ? hoverOnPath(site, slot.quote) : undefined;
      }
      if (slot.option === "engine") return show(describeEngine(word));
      return show(describeValue(slot.option, word, slot.syntax, !!slot.quote));
    case "string":
      return hoverOnPath(site, slot.quote);
    default:
      return undefined;
  }
}

function describeEngine(name: string): string | undefined {
  const description = engines.get(name === "R" ? "r" : name);
  return description && `**${name}** (engine)\n\n${escapeMarkdown(description)}`;
}

function describeOption(name: string, syntax: OptionSyntax): string | undefined {
  const info = findOptionInfo(name);
  if (!info) return undefined;
  const values = info.values?.map((value) => `\`${spellValue(value, syntax)}\``).join(", ");
  return [
    `**${name}** (chunk option)`,
    escapeMarkdown(info.description),
    values && `${info.isClosed ? "Values" : "Usual values"}: ${values}`,
    info.default !== undefined && `Default: \`${spellValue(info.default, syntax)}\``,
  ]
    .filter(Boolean)
    .join("\n\n");
}

function describeValue(
  option: string,
  word: string,
  syntax: OptionSyntax,
  isQuoted: boolean,
): string | undefined {
  const logical = syntax === "yaml" ? /^(true|false)$/i : /^(TRUE|FALSE|T|F)$/;
  const isLogical = !isQuoted && logical.test(word);
  // Any other bare word in R is a variable, which has a hover of its own.
  if (!isLogical && !isQuoted && syntax !== "yaml") return undefined;
  const value = isLogical ? /^t/i.test(word) : word;
  if (!findOptionInfo(option)?.values?.includes(value)) return undefined;
  const meaning = valueMeanings.get(`${option} ${value}`);
  if (!meaning) return describeOption(option, syntax);
  return `**${option}**: \`${spellValue(value, syntax)}\`\n\n${meaning}`;
}

function hoverOnPath(site: Site, quote: string | undefined): Hover {
  const { workspace, text, slot, offset } = site;
  const rest = restOfLine(text, offset);
  const length = quote ? rest.indexOf(quote) : rest.search(/\s*($|[,\]]| #)/);
  if (length < 0) return undefined;
  const span = { start: slot.span.start, end: offset + length };
  const written = text.slice(span.start, span.end).replace(/\\(["'\\])/g, "$1");
  const file =
    /[./]\w/.test(written) || (written && expectsPath(site)) ? locateAt(site, written) : undefined;
  if (!file) return undefined;
  const kind = kindOf(file);
  if (kind === "file") return { markdown: `File ${linkTo(workspace, { file, line: 1 })}`, span };
  const name = escapeMarkdown(workspace.describe(file));
  if (kind === "directory") return { markdown: `Folder ${name}`, span };
  // Any other string may be no path at all.
  const isRead =
    slot.kind === "value" || site.notebook.pathUses.some(({ target }) => target === file);
  return isRead ? { markdown: `${name} does not exist`, span } : undefined;
}
