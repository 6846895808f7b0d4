/** A chunk's opening line, in pieces that join to give it back. */
export interface Opening {
  indent: string;
  backticks: string;
  before: string;
  /** The engine, label and options. */
  header: string;
  after: string;
}

const languages = new Map([
  ["r", "r"],
  ["node", "javascript"],
  ["js", "javascript"],
  ["python", "python"],
  ["bash", "shellscript"],
  ["sh", "shellscript"],
  ["sql", "sql"],
  ["css", "css"],
  ["rcpp", "cpp"],
  ["julia", "julia"],
]);

/** The first is that of a new cell. */
export const chunkLanguages = [...new Set(languages.values()), "plaintext"];

export function splitOpening(line: string): Opening {
  const [, indent = "", backticks = "", before = "", header = "", after = ""] =
    /^([\t >]*)(`+)([^{]*\{)(.*)(\}[^}]*)$/s.exec(line) ?? [];
  return { indent, backticks, before, header, after };
}

export function joinOpening({ indent, backticks, before, header, after }: Opening): string {
  return indent + backticks + before + header + after;
}

export function isHeader(header: string): boolean {
  return /^\w+([ ,][^\r\n]*)?$/.test(header);
}

export function languageOf(header: string): string {
  return languages.get(/^\w*/.exec(header)![0].toLowerCase()) ?? "plaintext";
}

/** Changes the engine only where the user chose another language that has one. */
export function withLanguage(header: string, language: string): string {
  if (languageOf(header) === language) return header;
  const engine = [...languages].find(([, candidate]) => candidate === language)?.[0];
  return engine ? header.replace(/^\w+/, engine === "rcpp" ? "Rcpp" : engine) : header;
}
