import path from "node:path";
import { flowOf } from "../../analysis/flow";
import { remember } from "../../base/remember";
import { placeInChunk } from "../../document/chunkCode";
import { joinLines, problemAt } from "../../document/lines";
import type {
  ChunkOption,
  FileSource,
  Notebook,
  Place,
  ResolvedChunk,
  Span,
} from "../../document/model";
import { findOption } from "../../document/parse";
import { findHereRoot, resolvePath } from "../../document/paths";
import { withRTree, type SyntaxNode } from "../../document/rParser";
import { calleeOf, toExpression } from "../../document/rSyntax";
import { toStrings } from "../../document/rValues";
import { spellValue } from "../completion/spelling";
import { exists, relativePath, rString } from "../refactor/edits";
import { replacing, type Finding } from "./fix";

interface PathLiteral {
  span: Span;
  value: string;
  /** Whether it reads as a path wherever it stands. Others count only inside the project. */
  isPlain: boolean;
}

const windowsPath = /^([A-Za-z]:[\\/](?![\\/]{2})|\\\\[\w.-]{2,}\\[\w$])/;
const usualRoot =
  /^(~[\\/]|\/(home|Users|Volumes|mnt|media|scratch|tmp|var|opt|srv|projects?|gpfs|nfs|root)\/.)/;
const fileCall =
  /^(read|write|save|load|fread|fwrite|ggsave|source|setwd|file$|file\.(exists|copy|path|info)|list\.(files|dirs)|dir|include_graphics|png$|pdf$|svg$|normalizePath)/;
const textCall =
  /^(g?sub|grepl?|g?regexpr|regexec|strsplit|startsWith|endsWith|str_|stri_|xml_|html_|xpath|getNodeSet|h5|GET$|POST$|req_|url|modify_url|cat$|message$|print$|stop$|warning$)/;
const joiningCall = /^(paste0?|file\.path|here|path|str_c|glue|system\.file)$/;

const pathLiterals = remember((code): PathLiteral[] =>
  withRTree(code, (root) =>
    root.descendantsOfType("string").flatMap((node) => {
      const literal = toExpression(node);
      const value = literal.kind === "constant" ? String(literal.value) : "";
      const isWindows = windowsPath.test(value);
      if (!(isWindows || /^~?\/[\p{L}\p{N}._]/u.test(value)) || /[\n*?|^<>[\]]/.test(value))
        return [];
      // Every computer has these folders, and keeps its own settings in such files.
      if (/^(\/(dev|proc|sys|bin|usr|etc)\/|~\/\.)/.test(value)) return [];
      const { callee, name, isFirst } = contextOf(node);
      if (textCall.test(callee) && name !== "file") return [];
      if (
        /^(pattern|sep|collapse|split|xpath|text)$/.test(name) ||
        (joiningCall.test(callee) && !isFirst)
      )
        return [];
      if (/^(==|!=|%in%)$/.test(node.parent?.childForFieldName("operator")?.text ?? "")) return [];
      const isOpened = fileCall.test(callee) && callee !== "writeLines";
      // More likely an address than a drive.
      if (/^[a-z]:\/\//.test(value) && !isOpened) return [];
      return [
        { span: literal.span, value, isPlain: isWindows || usualRoot.test(value) || isOpened },
      ];
    }),
  ),
);

function contextOf({ parent }: SyntaxNode): { callee: string; name: string; isFirst: boolean } {
  const call = parent?.type === "argument" ? parent.parent?.parent : undefined;
  return {
    callee: (call?.type === "call" && calleeOf(call)?.name) || "",
    name: parent?.childForFieldName("name")?.text ?? "",
    isFirst: !parent?.previousNamedSibling,
  };
}

// Only a filter, to spare most chunks the parser.
const mayHoldPath = /["'](-*[([{])?(~?\/[^"']|[A-Za-z]:[\\/]|\\\\)/;

/** An absolute path where it is written. */
interface WrittenPath extends Omit<PathLiteral, "span"> {
  place: Place;
  /** The folder from which a relative path would start there, if that is sure. */
  start: string | undefined;
  isBareYaml?: boolean;
}

export function findAbsolutePaths(notebook: Notebook, files: FileSource): Finding[] {
  const findings = new Map<string, Finding>();
  const { project } = notebook;
  const home = path.dirname(notebook.document.file);
  let root = project.isWorkflowr ? project.root : undefined;
  const { pieces } = flowOf(notebook, files);
  const running = new Set(
    pieces
      .filter(({ kind, runs }) => kind === "chunk" && runs !== "never")
      .map(({ chunk }) => chunk),
  );
  for (const resolved of notebook.chunks) {
    const inCode = running.has(resolved) ? pathsInCode(resolved, home) : [];
    for (const written of [...pathsInOptions(resolved, home), ...inCode]) {
      const { file, span } = written.place;
      root ??= findHereRoot(project.root, files) ?? project.root;
      const target = locateInProject(written.value, root, files);
      // An address such as "/repos/owner/project" ends in the project's name too.
      const isCopysRoot = target === root && resolvePath(root, written.value) !== root;
      if (!written.isPlain && (!target || isCopysRoot)) continue;
      // One message is enough for a file that is not there. It takes over the mend.
      const missing = notebook.problems.find(
        (one) =>
          /^missing-(script|child)$/.test(one.code) &&
          one.file === file &&
          one.span.start < span.end &&
          span.start < one.span.end,
      );
      const { problem, fix } = describe(written, target);
      findings.set(`${file}:${span.start}`, { problem: missing ?? problem, fix });
    }
  }
  return [...findings.values()];
}

function pathsInCode({ chunk, code, directory }: ResolvedChunk, home: string): WrittenPath[] {
  if (chunk.engine !== "r" || !code.some(({ text }) => mayHoldPath.test(text))) return [];
  const excerpt = joinLines(code);
  return pathLiterals(excerpt.text).map(({ span, ...literal }) => {
    const before = excerpt.text.slice(0, span.start);
    // knitr looks for root.dir from the notebook's folder.
    const start = /root\.dir\s*=\s*$/.test(before) ? home : directory;
    const hasMoved = /\bsetwd\((?!\s*$)/.test(before);
    return { ...literal, place: excerpt.place(span), start: hasMoved ? undefined : start };
  });
}

function pathsInOptions(
  { chunk, document, directory, isOff }: ResolvedChunk,
  home: string,
): WrittenPath[] {
  const isOnlyShown = isOff ?? findOption(chunk, "eval")?.value === false;
  return chunk.options.flatMap((option) => {
    const { name, valueSpan } = option;
    if (!/^(child|file|code|(fig|cache)\.path)$/.test(name)) return [];
    // knitr reads `file` and `code` even for a chunk that it only shows.
    if (chunk.include || (isOnlyShown && name !== "file" && name !== "code")) return [];
    const source = document.text.slice(valueSpan.start, valueSpan.end);
    const isYaml = option.expression === undefined;
    if (!isYaml && (source !== option.expression || !mayHoldPath.test(source))) return [];
    // Options are evaluated in the notebook's folder. Where output goes depends on the renderer.
    const start = name === "code" ? home : name.endsWith(".path") ? undefined : directory;
    return (isYaml ? yamlPaths(source, option) : pathLiterals(source)).map(({ span, value }) => ({
      value,
      isPlain: true,
      isBareYaml: !/["']/.test(source[span.start]!) && isYaml,
      start,
      place: placeInChunk(document, chunk, {
        start: valueSpan.start + span.start,
        end: valueSpan.start + span.end,
      }),
    }));
  });
}

function yamlPaths(source: string, option: ChunkOption): Omit<PathLiteral, "isPlain">[] {
  return (option.name === "code" ? [] : (toStrings(option.value) ?? [])).flatMap((value) => {
    const written = [rString(value), `'${value}'`, value].find((one) => source.includes(one));
    if (!written || !(windowsPath.test(value) || /^~?\//.test(value))) return [];
    const start = source.indexOf(written);
    return [{ value, span: { start, end: start + written.length } }];
  });
}

function describe(
  { place, value, start, isBareYaml }: WrittenPath,
  target: string | undefined,
): Finding {
  const message = "This absolute path will not work on another computer";
  const problem = problemAt(place, "warning", "absolute-path", message);
  if (!target || !start) return { problem };
  const relative = relativePath(start, target) + (/[\\/]$/.test(value) ? "/" : "");
  const text = isBareYaml ? spellValue(relative, "yaml") : rString(relative);
  return { problem, fix: replacing(`Use the relative path ${relative}`, place, text) };
}

/** Also finds a path into a colleague's copy of the project, if the file is in this copy too. */
function locateInProject(value: string, root: string, files: FileSource): string | undefined {
  if (windowsPath.test(value) === (path.sep === "\\") || value.startsWith("~")) {
    const target = resolvePath(root, value);
    const relative = path.relative(root, target);
    if (relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative)) return target;
    // A file that is really there is not a copy's.
    if (exists(target, files)) return undefined;
  }
  const parts = value.split(/[\\/]+/);
  const index = parts.lastIndexOf(path.basename(root));
  const target = path.join(root, ...parts.slice(index + 1));
  return index > 0 && !parts.includes("..") && exists(target, files) ? target : undefined;
}
