import {
  type CompletionItem,
  CompletionItemKind,
  InsertTextFormat,
  InsertTextMode,
} from "vscode-languageserver";

/** Label, header and body. */
const snippets: [string, string, ...string[]][] = [
  ["chunk", "r ${1:label}", "$0"],
  ["chunk: setup", "r setup, include=FALSE", "knitr::opts_chunk\\$set(echo = ${1:TRUE})$0"],
  [
    "chunk: figure",
    'r ${1:label}, fig.width=${2:7}, fig.height=${3:5}, fig.cap="${4:Caption}"',
    "$0",
  ],
  [
    "chunk: read a shared script",
    "r ${1:read-script}, include=FALSE",
    'knitr::read_chunk("${2:script.R}")',
  ],
  ["chunk: use a shared section", "r ${1:section}"],
  ["chunk: child document", 'r, child="${1:child.Rmd}"'],
  ["chunk: other language", "${1:bash} ${2:label}", "$0"],
];

export function snippetItems(typed: string, indent: string): CompletionItem[] {
  return snippets.map(([label, header, ...body]) => ({
    label,
    kind: CompletionItemKind.Snippet,
    filterText: typed.startsWith("`") ? typed + label : label,
    insertText: ["```{" + header + "}", ...body, "```"].join(`\n${indent}`),
    insertTextFormat: InsertTextFormat.Snippet,
    insertTextMode: InsertTextMode.asIs,
  }));
}
