// The files that a notebook seems to read, from its text alone.
import path from "node:path";
import { isInside, kindOf, namesIn, realLocation, realPath } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { evaluatePaths, findHereRoot, locateFile } from "../../server/document/paths";
import { withRTree, type SyntaxNode } from "../../server/document/rParser";
import { calleeOf, toExpression, type RExpression } from "../../server/document/rSyntax";
import { literalOf } from "../../server/document/rValues";
import { pageInputs } from "../project/formatInputs";

export interface NamedInput {
  file: string;
  /** The code names its folder, and so would not have seen it before it came. */
  isListed?: boolean;
}

/** R functions that write the file that they are given. */
export const WRITER =
  /^(f?write|save|ggsave|export|qsave|sink|cat|dput|dump|vroom_write|st_write|png|pdf|svg|jpeg|tiff)/;
const LISTER = /^(list\.files|dir|dir_ls)$/;
const JOINER = /^(file\.path|path|here|paste0?)$/;
const QUOTED_NAME = /["']([^"'\n]{1,200}\.\w{1,8})["']/g;

/** The notebook comes first. A file need not exist. A computed path stands for all `known` files that fit it. */
export function findNamedInputs(notebook: Notebook, known: string[]): NamedInput[] {
  const { document, project, chunks, codeFiles } = notebook;
  const { root, knitDirectory } = project;
  const own = [document.file, ...codeFiles, ...pageInputs(notebook)];
  const scripts = codeFiles.filter((file) => /\.r$/i.test(file));
  const named = [
    ...chunks.flatMap(({ chunk, code, isOff, directory = knitDirectory }) => {
      const isSkipped = chunk.options.some(({ name, value }) => name === "eval" && value === false);
      const text = isOff || isSkipped ? "" : code.map((line) => line.text).join("\n");
      return chunk.engine === "r"
        ? namedInR(text, directory, root, known)
        : quotedIn(text, directory);
    }),
    ...scripts.flatMap((file) => namedInR(diskFiles.read(file) ?? "", knitDirectory, root, known)),
    ...document.blocks
      .flatMap((block) => (block.kind === "prose" ? block.inlines : []))
      .flatMap(({ code }) => namedInR(code, knitDirectory, root, known)),
    ...quotedIn(document.text.slice(0, document.frontMatter?.span.end ?? 0), knitDirectory),
  ];
  // The site changes with every publish, and so does the navbar in _site.yml with every new page.
  const site = realPath(project.outputDirectory);
  const isInSite = (file: string): boolean =>
    isInside(site, file) && !isInside(site, document.file);
  return [
    ...[...own, path.join(root, "_workflowr.yml")].map((file) => ({ file })),
    ...named.filter(({ file }) => !file.endsWith(".html") && !isInSite(file)),
  ]
    .flatMap((input) =>
      [...new Set([realLocation(input.file), realPath(input.file)])].map((file) => ({
        ...input,
        file,
      })),
    )
    .filter(({ file }) => kindOf(file) !== "directory" && path.basename(file) !== "_site.yml");
}

function quotedIn(text: string, directory: string): NamedInput[] {
  return [...text.matchAll(QUOTED_NAME)].flatMap(([, name = ""]) => located(directory, name));
}

function located(directory: string, name: string): NamedInput[] {
  const file = locateFile(directory, name);
  return file ? [{ file }] : [];
}

function namedInR(text: string, directory: string, root: string, known: string[]): NamedInput[] {
  if (!/["']/.test(text)) return [];
  const context = { directory, hereRoot: () => findHereRoot(directory, diskFiles) ?? root };
  return withRTree(text, (tree) =>
    tree.descendantsOfType(["string", "call"]).flatMap((node) => {
      if (node.type === "call" && !JOINER.test(calleeOf(node)?.name ?? "")) return [];
      const user = userOf(node);
      if (WRITER.test(user)) return [];
      const expression = toExpression(node);
      const names = evaluatePaths(expression, context);
      if (!names) {
        const pattern = patternOf(expression);
        const fits = (file: string): boolean => !!pattern?.test(file.replaceAll(path.sep, "/"));
        return pattern ? known.filter(fits).map((file) => ({ file })) : [];
      }
      if (!LISTER.test(user))
        return names
          .filter((name) => /\.\w+$/.test(name))
          .flatMap((name) => located(directory, name));
      return names
        .flatMap((name) => located(directory, name))
        .filter(({ file }) => !isInside(file, root))
        .flatMap(({ file: folder }) =>
          namesIn(folder)
            .filter((name) => !name.startsWith("."))
            .map((name) => ({ file: path.join(folder, name), isListed: true })),
        );
    }),
  );
}

/** For `file.path(folder, "a.csv")` and the like. Undefined where too little is spelled out. */
function patternOf(expression: RExpression | undefined): RegExp | undefined {
  if (expression?.kind !== "call") return undefined;
  const parts = expression.arguments
    .filter(({ name }) => name === undefined)
    .map(({ value }) => literalOf(value))
    .map((part) => (typeof part === "string" ? part.replace(/^(\.\.?\/)+/, "") : undefined));
  const spelled = parts.join("");
  if (!/\.\w+$/.test(parts.at(-1) ?? "") || /^\W*\.\w+$/.test(spelled)) return undefined;
  const pieces = parts.map((part) => part?.replace(/[^\w/]/g, "\\$&") ?? ".*");
  return new RegExp(`/${pieces.join(expression.name.startsWith("paste") ? "" : "/")}$`);
}

/** The name of the function that is given this path, or the path that this is a part of. */
function userOf(node: SyntaxNode): string {
  const call = node.parent?.type === "argument" ? node.parent.parent?.parent : undefined;
  const name = (call?.type === "call" && calleeOf(call)?.name) || "";
  return call && JOINER.test(name) ? userOf(call) : name;
}
