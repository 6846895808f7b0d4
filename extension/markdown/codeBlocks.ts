import highlighter from "highlight.js/lib/core";
import bash from "highlight.js/lib/languages/bash";
import c from "highlight.js/lib/languages/c";
import cpp from "highlight.js/lib/languages/cpp";
import css from "highlight.js/lib/languages/css";
import javascript from "highlight.js/lib/languages/javascript";
import json from "highlight.js/lib/languages/json";
import julia from "highlight.js/lib/languages/julia";
import perl from "highlight.js/lib/languages/perl";
import python from "highlight.js/lib/languages/python";
import r from "highlight.js/lib/languages/r";
import sql from "highlight.js/lib/languages/sql";
import yaml from "highlight.js/lib/languages/yaml";
import type { MarkdownIt } from "markdown-it";
import { remember } from "../../server/base/remember";
import { parseAttributes } from "./attributes";
import { escapeHtml } from "./html";

const languages = { bash, c, cpp, css, javascript, json, julia, perl, python, r, sql, yaml };
let hasAllLanguages = false;

/** Most pages hold only R, and the other grammars take time to build. */
function isKnown(name: string): boolean {
  if (!highlighter.getLanguage("r")) highlighter.registerLanguage("r", r);
  if (name !== "r" && !hasAllLanguages) {
    hasAllLanguages = true;
    for (const [each, language] of Object.entries(languages))
      highlighter.registerLanguage(each, language);
    highlighter.registerAliases("node", { languageName: "javascript" });
    highlighter.registerAliases("rscript", { languageName: "r" });
    highlighter.registerAliases("rcpp", { languageName: "cpp" });
  }
  return highlighter.getLanguage(name) !== undefined;
}

/** Takes a language, a space and code. A preview and a publish render the same code many times. */
const highlight = remember((text) => {
  const space = text.indexOf(" ");
  const options = { language: text.slice(0, space), ignoreIllegals: true };
  return highlighter.highlight(text.slice(space + 1), options).value;
});

/** Fences as knitr writes them: source with a language, printed output without, and raw blocks. */
export function codeBlocks(markdown: MarkdownIt): void {
  markdown.renderer.rules.fence = (tokens, index) => {
    const token = tokens[index];
    return token ? renderFence(token.info.trim(), token.content) : "";
  };
}

function renderFence(info: string, code: string): string {
  const rawFormat = /^\{\s*=(\w+)\s*\}$/.exec(info)?.[1];
  if (rawFormat) return /^html5?$/i.test(rawFormat) ? code : "";

  const [, word, braces = ""] = /^([^\s{]*)\s*(?:\{(.*)\})?/.exec(info) ?? [];
  const classes = parseAttributes(braces)?.classes ?? [];
  // `class.output` also puts classes on a fence, so only a known language marks it as source.
  const language = word || classes.find(isKnown);
  const others = classes.filter((name) => name !== language);
  const preClass = escapeHtml(
    [language ? "selvage-source" : "selvage-output", ...others].join(" "),
  );
  const codeClass = language ? ` class="language-${escapeHtml(language)}"` : "";
  const html = language && isKnown(language) ? highlight(`${language} ${code}`) : escapeHtml(code);
  return `<pre class="${preClass}"><code${codeClass}>${html}</code></pre>\n`;
}
