// A notebook's R code as one script. It needs no R: the document model has resolved the code.
import fs from "node:fs";
import path from "node:path";
import { assetPath } from "../../server/base/assets";
import { displayPath, UserError } from "../../server/base/errors";
import type { Document, Notebook, ResolvedChunk } from "../../server/document/model";
import { findOption } from "../../server/document/parse";
import { withRTree } from "../../server/document/rParser";
import { isRecord } from "../../server/document/yaml";
import { refuseUnrunnable } from "../run/failures";

/** A value of YAML as R code. JSON's strings are R's too. */
export function toR(value: unknown): string {
  if (value === null || value === undefined) return "NULL";
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  if (typeof value === "number")
    return Number.isInteger(value) && Math.abs(value) < 2 ** 31
      ? `${value}L`
      : String(value).replace("Infinity", "Inf");
  if (Array.isArray(value)) {
    const isVector =
      value.length > 0 &&
      value.every((item) => typeof item !== "object" && typeof item === typeof value[0]);
    return `${isVector ? "c" : "list"}(${value.map(toR).join(", ")})`;
  }
  if (!isRecord(value)) return JSON.stringify(String(value));
  return `list(${Object.entries(value)
    .map(([name, item]) => `${nameInR(name)} = ${toR(item)}`)
    .join(", ")})`;
}

function nameInR(name: string): string {
  return /^[a-z][\w.]*$/i.test(name) ? name : JSON.stringify(name);
}

/**
 * As `knitr::purl` writes it. With `isFaithful` it runs as a knit does instead: with inline code,
 * `purl=FALSE` chunks, tolerated errors, and each child in its folder.
 */
export function tangle(notebook: Notebook, isFaithful = false): string {
  const { document, variant, chunks, project } = notebook;
  refuseUnrunnable(notebook, variant?.params);
  const problem = notebook.problems.find(
    ({ severity, code }) => severity === "error" && /^(missing|cycl)/.test(code),
  );
  if (problem) throw new UserError(problem.message, problem);
  const params = (document.frontMatter?.params ?? []).map(({ name, value, expression }) => {
    const isSet = variant && name in variant.params;
    return `${nameInR(name)} = ${isSet ? toR(variant.params[name]) : (expression ?? toR(value))}`;
  });
  const waiting = [...chunks];
  const piecesOf = (own: Document): string[] =>
    own.blocks.flatMap((block) => {
      if (block.kind === "prose")
        return isFaithful && notebook.execution?.off !== "all"
          ? block.inlines.map(({ code, line }) => `## ---- inline code, line ${line}\n${code}`)
          : [];
      const index = waiting.findIndex(({ chunk }) => chunk === block);
      const [resolved] = index < 0 ? [] : waiting.splice(index, 1);
      if (!resolved || (!isFaithful && findOption(block, "purl")?.value === false)) return [];
      if (!findOption(block, "child"))
        return renderChunk(resolved, isFaithful, project.knitDirectory);
      if (resolved.isOff) return [];
      checkKnown(
        resolved,
        resolved.children.length > 0 || findOption(block, "child")?.value !== undefined,
      );
      const evaluation = findOption(block, "eval");
      const inner = resolved.children.flatMap(piecesOf);
      return evaluation?.value === false ? [] : guard(inner.join("\n\n\n"), evaluation);
    });
  const pieces = [
    ...(params.length > 0 ? [`params <-\nlist(${params.join(", ")})`] : []),
    ...piecesOf(document),
  ];
  const readsVariants = pieces.some((piece) => /\bvariant_values\b/.test(piece));
  const helper = readsVariants
    ? [fs.readFileSync(assetPath("r", "host", "variants.R"), "utf8")]
    : [];
  return `${[...helper, ...pieces].join("\n\n\n")}\n`;
}

function checkKnown({ document, chunk, label }: ResolvedChunk, isKnown: boolean): void {
  if (isKnown) return;
  const message = `Only a run can tell the code of chunk ${label}. Name its script or child by a plain path`;
  throw new UserError(message, { file: document.file, line: chunk.startLine });
}

/** Keeps a condition that only a run can answer. */
function guard(code: string, evaluation: ReturnType<typeof findOption>): string {
  const condition = evaluation?.value === undefined ? evaluation?.expression : undefined;
  return condition ? `if (${condition}) withAutoprint({\n${code}\n}, echo = FALSE)` : code;
}

function renderChunk(resolved: ResolvedChunk, isFaithful: boolean, knitDirectory: string): string {
  const { chunk, code, codeIsKnown, directory, document } = resolved;
  const evaluation = findOption(chunk, "eval");
  const isOff = resolved.isOff || evaluation?.value === false || chunk.engine !== "r";
  checkKnown(resolved, codeIsKnown || isOff);
  const options = /\{\w+[ ,]*(.*)\}/.exec(chunk.lines[0] ?? "")?.[1] ?? "";
  const header = `## ----${options}`.padEnd(76, "-") + "----";
  const pipes = chunk.lines
    .map((line) => line.slice(chunk.indent.length))
    .filter((line) => line.startsWith("#| "));
  let text = code.map((line) => (isOff ? `## ${line.text}` : line.text)).join("\n");
  if (isFaithful && !isOff && findOption(chunk, "error")?.value === true)
    text = `for (.line in expression(\n${splitStatements(text).join(",\n")}\n)) try(withAutoprint(.line, evaluated = TRUE, echo = FALSE))`;
  if (
    isFaithful &&
    directory &&
    directory !== knitDirectory &&
    directory === path.dirname(document.file)
  )
    text = `.before <- setwd(${toR(displayPath(directory, knitDirectory))})\n${text}\nsetwd(.before)`;
  return [header, ...pipes, isOff ? text : guard(text, evaluation)].join("\n");
}

/** Each in braces, since `x = 1` would name an argument. */
function splitStatements(code: string): string[] {
  return withRTree(code, (root) =>
    root.namedChildren.filter(({ type }) => type !== "comment").map(({ text }) => `{ ${text} }`),
  );
}
