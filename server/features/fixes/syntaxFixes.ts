import { readCommaOptions } from "../../document/headerOptions";
import { isBlank, joinLines, splitLines } from "../../document/lines";
import type { Chunk, CodeLine, Problem } from "../../document/model";
import { withRTree } from "../../document/rParser";
import { insertion, rString } from "../refactor/edits";
import { replacing, type Fix, type Site } from "./fix";

function fenceOf(chunk: Chunk): string {
  return /^[\t >]*`+/.exec(chunk.lines[0]!)![0];
}

export function closeFence({ problem: { file }, text, chunk }: Site): Fix[] {
  if (!chunk) return [];
  const lines = splitLines(file, text).slice(chunk.startLine - 1, chunk.endLine);
  const body = lines.map((line) => ({ ...line, text: line.text.slice(chunk.indent.length) }));
  const { line } = lastCodeLine(body, chunk.engine === "r");
  const last = lines[line - chunk.startLine]!;
  const edit = insertion(file, last.offset + last.text.length, `\n${fenceOf(chunk)}`);
  return [{ title: `Close the chunk after line ${line}`, edits: [edit] }];
}

/** An unclosed chunk swallows the prose after it: the code ends with the last paragraph that is R. */
function lastCodeLine(lines: CodeLine[], isR: boolean): CodeLine {
  const ends = lines.filter(
    (line, index) => !isBlank(line.text) && isBlank(lines[index + 1]?.text ?? ""),
  );
  if (!isR) return ends.at(-1)!;
  const upTo = (end: CodeLine): CodeLine[] => lines.slice(1, lines.indexOf(end) + 1);
  const endsCode = (end: CodeLine): boolean =>
    // A heading would pass for a comment, and a sentence for names in a row.
    !/^\s*#/.test(end.text) &&
    withRTree(
      joinLines(upTo(end)).text,
      ({ hasError, namedChildren }) =>
        !hasError &&
        namedChildren.every((node, index) => {
          const previous = namedChildren[index - 1];
          const gap = previous
            ? joinLines(upTo(end)).text.slice(previous.endIndex, node.startIndex)
            : ";";
          return node.type === "comment" || /[;\n]/.test(gap);
        }),
    );
  return ends.slice(0, 50).findLast(endsCode) ?? ends[0]!;
}

export function matchFence({ problem, chunk }: Site): Fix[] {
  return chunk ? [replacing("Match the opening fence", problem, fenceOf(chunk))] : [];
}

/** Mends the whole run of option lines, since knitr stops reading at the first bad one. */
export function spaceOptions({ problem: { file, line, span }, text, chunk }: Site): Fix[] {
  const prefix = /^[^|]*\|/.exec(text.slice(span.start, span.end))?.[0];
  if (!prefix || !chunk) return [];
  const edits = [];
  for (const one of chunk.code.filter((other) => other.line >= line)) {
    if (!one.text.startsWith(prefix)) break;
    if (/^[^ ]/.test(one.text.slice(prefix.length)))
      edits.push(insertion(file, one.offset + prefix.length, " "));
  }
  return [{ title: `Add a space after ${prefix}`, edits }];
}

const optionMends: [title: string, mend: (options: string) => string][] = [
  [
    "Add the missing comma",
    (options) => outsideStrings(options, /(?<=[^\s,=(])(?=\s+[\w.]+\s*=(?!=))/g, ","),
  ],
  [
    "Write = in place of :",
    (options) => outsideStrings(options, /(?<=(?:^|,)\s*[A-Za-z][\w.]*): */g, "="),
  ],
  [
    "Put the value in quotes",
    (options) =>
      outsideStrings(options, /(?<==\s*)\d[\d.]*(%|px|in|cm|em|pt)(?=\s*(,|$))/g, '"$&"'),
  ],
  ["Close the quotes", (options) => options + (/=\s*(["'])[^"'=]*$/.exec(options)?.[1] ?? "")],
  ["Close the bracket", (options) => (/\([^()=]*$/.test(options) ? `${options})` : options)],
];

function outsideStrings(code: string, pattern: RegExp, replacement: string): string {
  const masked = code.replace(/"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/g, (string) =>
    "_".repeat(string.length),
  );
  for (const { index, 0: found } of [...masked.matchAll(pattern)].reverse()) {
    code =
      code.slice(0, index) + replacement.replace("$&", found) + code.slice(index + found.length);
  }
  return code;
}

/** Offers only a mend after which the options can be read. */
export function mendOptions({ problem, text, chunk }: Site): Fix[] {
  const written = text.slice(problem.span.start, problem.span.end);
  if (problem.message.includes("apostrophe"))
    return [replacing("Put the label in quotes", problem, rString(written))];
  if (!chunk || problem.line !== chunk.startLine) return [];
  const header = chunk.lines[0]!;
  const columns = /\{\w+[ ,]+(.*?)[\s,]*\}\s*$/d.exec(header)?.indices?.[1];
  if (!columns) return [];
  const offset = text.indexOf(header, chunk.span.start);
  const place = {
    file: problem.file,
    span: { start: offset + columns[0], end: offset + columns[1] },
  };
  const options = header.slice(...columns);
  return optionMends.flatMap(([title, mend]) => {
    const mended = mend(options);
    const problems: Problem[] = [];
    readCommaOptions(joinLines([{ ...problem, offset: 0, text: mended }]), "header", problems);
    return mended === options || problems[0] ? [] : [replacing(title, place, mended)];
  });
}
