import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { before, test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";
import { builtInExtensionsFolder } from "../../scripts/setup/editorHost";
import { chunk, repositoryRoot } from "../support/project";

const scopeName = "text.html.markdown.selvage";
let grammar;

before(async () => {
  const files = new Map([
    [scopeName, path.join(repositoryRoot, "syntaxes/rmarkdown.tmLanguage.json")],
  ]);
  for (const name of fs.readdirSync(builtInExtensionsFolder)) {
    const manifest = path.join(builtInExtensionsFolder, name, "package.json");
    if (!fs.existsSync(manifest)) continue;
    for (const entry of JSON.parse(fs.readFileSync(manifest, "utf8")).contributes?.grammars ?? []) {
      files.set(entry.scopeName, path.join(builtInExtensionsFolder, name, entry.path));
    }
  }
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  grammar = await new Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => {
      const file = files.get(scope);
      return file && parseRawGrammar(fs.readFileSync(file, "utf8"), file);
    },
  }).loadGrammar(scopeName);
});

/** Checks the scopes where each word first occurs, and that a heading after the text is one. */
function check(text, expected) {
  const lines = `${text}\n\n# The end`.split("\n");
  let state = INITIAL;
  const tokens = lines.map((line) => {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    return result.tokens;
  });
  const all = { ...expected, "The end": /^\S+ markup\.heading/ };
  for (const [word, pattern] of Object.entries(all)) {
    const row = lines.findIndex((line) => line.includes(word));
    const { scopes } = tokens[row].find(({ endIndex }) => endIndex > lines[row].indexOf(word));
    assert.match(scopes.join(" "), pattern, `${word} in\n${text}\nhas ${scopes.join(" ")}`);
  }
}

const rNumber = /meta\.embedded\.block\.r .*constant\.numeric/;
const prose = /^(?!.*(embedded|fenced_code|string))/;

test("front matter is YAML, at the top alone", () => {
  check("---\ntitle: 'open\n---\n\ntext\n\n---\n\nlater: 1", {
    title: /meta\.embedded\.block\.yaml .*entity\.name\.tag/,
    later: prose,
  });
});

test("each engine's body is in its language", () => {
  for (const [engines, language, code] of [
    ["r R", "r", "x <- 42"],
    ["python", "python", "x = 42"],
    ["bash sh zsh", "shellscript", "echo '42'"],
    ["sql", "sql", "select 42"],
    ["node js", "javascript", "const x = 42"],
    ["css", "css", "p { order: 42 }"],
    ["Rcpp", "cpp", "int x = 42;"],
    ["julia", "julia", "x = 42"],
    ["yaml", "yaml", "x: 42"],
  ]) {
    const scopes = new RegExp(`meta\\.embedded\\.block\\.${language} .*(constant|string)`);
    for (const engine of engines.split(" ")) check(chunk(engine, code), { 42: scopes });
  }
  check(chunk("ruby", "42"), { 42: /markup\.raw/, ruby: /engine/ });
});

test("a header has an engine, a label and R options", () => {
  check(chunk("r my-fit, fig.cap='a}b', eval=TRUE", "42"), {
    "r ": /engine/,
    "-fit": /label/,
    "fig.cap": /attribute-name/,
    "}b": /string/,
    TRUE: /constant\.language/,
    42: rNumber,
  });
  check(chunk("r echo = FALSE"), { echo: /attribute-name/ });
  check(chunk("r alone"), { alone: /label/ });
});

test("option lines and references stand out from the code", () => {
  check(chunk("r", "#| fig-cap: A plot", "#| echo: false", "f({", "  <<inner>>", "})", "42"), {
    "fig-cap": /attribute-name/,
    plot: /string/,
    false: /constant\.language/,
    inner: /reference.*label/,
    42: rNumber,
  });
  check(chunk("node", "//| echo: false"), { echo: /attribute-name/ });
});

test("inline code is R, and other code spans are not", () => {
  check("## Of `r 41`\n\n- **is `r f(42)`**, `{r} 43`, `rest`, `r 'open` after", {
    43: /embedded\.line\.r .*numeric/,
    41: /embedded\.line\.r .*numeric/,
    42: /embedded\.line\.r .*numeric/,
    rest: /markup\.inline\.raw/,
    after: prose,
  });
});

test("chunks are found wherever knitr finds them", () => {
  const prefixed = (prefix) => chunk("r", "x", "", "42").trimEnd().replace(/^/gm, prefix);
  for (const text of [
    `1. item\n\n${prefixed("    ")}`,
    `- item\n${prefixed("  ")}`,
    `- item\n${prefixed("")}`,
    `> quote\n${prefixed("> ")}`,
    prefixed("> "),
    prefixed("    "),
    `text\n${prefixed("")}`,
    `<details>\n${prefixed("")}\n</details>`,
    "``` {r}\n42\n```",
    "````{r}\n'\n```\n'\n42\n````",
    "```{python}\nunclosed\n```{r}\n42\n```",
  ]) {
    check(`${text}\nafter`, { 42: rNumber, after: prose });
  }
});

test("nothing leaks past the closing fence", () => {
  for (const engine of ["r", "python", "bash", "node", "sql"]) {
    check(`${chunk(engine, 'f({ "open')}after`, { after: prose });
  }
  check(chunk("r", "x <- '```'", "42"), { 42: rNumber });
});

test("a chunk shown verbatim is not code", () => {
  check(`\`\`\`\`{verbatim}\n${chunk("r", "42")}\`\`\`\``, { 42: /markup\.raw\.block\.markdown$/ });
});
