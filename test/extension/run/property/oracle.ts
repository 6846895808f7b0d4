// What a fresh run gives for a version of the notebook, among the files that are now on disk.
import fs from "node:fs";
import path from "node:path";
import { knitPlainly } from "../../../../extension/run/plainKnit";
import { UserError } from "../../../../server/base/errors";
import { diskFiles } from "../../../../server/document/files";
import { resolveNotebook } from "../../../../server/document/resolve";
import { makeProject } from "../../../support/project";
import { renderNotebook, SEPARATOR } from "./render";

/** Path -> content, for the files under `folder`, apart from the cache. */
export function readFiles(project, folder = ".", encoding = "utf8") {
  const entries = project.exists(folder)
    ? fs.readdirSync(project.path(folder), { withFileTypes: true })
    : [];
  const files = {};
  for (const entry of entries.filter(({ name }) => name !== ".selvage")) {
    const name = path.posix.join(folder, entry.name);
    if (entry.isDirectory()) Object.assign(files, readFiles(project, name, encoding));
    else files[name] = fs.readFileSync(project.path(name), encoding);
  }
  return files;
}

/** Leaves out what differs by design between a page and a Markdown file. */
export function comparable(markdown) {
  return markdown
    .replaceAll(SEPARATOR.trim(), "")
    .replace(/^.*figure\/(?:n\.Rmd\/)?([\w-]+\.png).*$/gm, "figure $1")
    .replace(/\n+/g, "\n")
    .trim();
}

export class Oracle {
  private readonly known = new Map();

  constructor(private readonly isEmbedded) {}

  /** `pieces` holds the output of each piece above the first that fails. */
  async ask(project, version) {
    const files = { ...readFiles(project), "n.Rmd": renderNotebook(version) };
    const key = JSON.stringify(files);
    if (!this.known.has(key)) this.known.set(key, await this.knit(files, version));
    return this.known.get(key);
  }

  private async knit(files, version) {
    const copy = makeProject(files);
    const result = await (this.isEmbedded ? runUntracked(copy) : runKnitr(copy, version));
    const pieces = result.markdown.split(SEPARATOR.trim()).slice(1, -1).map(comparable);
    const written = readFiles(copy, "out");
    fs.rmSync(copy.root, { recursive: true });
    return { ...result, pieces, written, hasFailed: pieces.length < version.pieces.length };
  }
}

async function runKnitr(copy, version) {
  // knitr starts a new Node for each chunk, so each repeats the assignments above it.
  const above = [];
  const pieces = version.pieces.map((piece) => {
    if (piece.engine !== "node") return piece;
    above.push(piece.code[0]);
    return { ...piece, code: [...above, ...piece.code.slice(1)] };
  });
  copy.write("n.Rmd", renderNotebook({ ...version, pieces }));
  // On an error, knitr writes the blocks that it has finished.
  const markdown = await copy.knit("n.Rmd").catch(() => copy.read("oracle.md"));
  return { markdown, figures: readFiles(copy, "figure", "base64") };
}

/** The embedded R has no knitr, and is another version of R: its oracle is a run without the cache. */
async function runUntracked(copy) {
  const outputs = [];
  const result = await knitPlainly(
    resolveNotebook(copy.path("n.Rmd"), diskFiles),
    { target: "md", r: "embedded", files: diskFiles },
    { onDone: (_block, output) => outputs.push(output.output) },
  ).catch((error) => {
    if (!(error instanceof UserError)) throw error;
    return { markdown: outputs.map(({ markdown }) => markdown).join("\n") };
  });
  return { ...result, figures: encodeFigures(outputs.flatMap(({ figures }) => figures)) };
}

export function encodeFigures(figures) {
  return Object.fromEntries(
    figures.map(({ path: name, content }) => [name, Buffer.from(content).toString("base64")]),
  );
}
