// Word and PDF files, which pandoc makes from the knitted Markdown.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { checkNotRead, writeFiles, type OutputOptions } from "../build/output";
import { findPandocProgram } from "../kernels/findPandoc";
import { findProgram, runProgram } from "../kernels/program";
import { markdownForPandoc } from "../markdown/forPandoc";
import { findText } from "../page/findText";
import { outputName } from "../project/layout";
import { findPageOptions, formatSettings, proseContextOf } from "../project/pageOptions";
import { warn, type OnProgress } from "../run/progress";
import type { Knitted } from "../run/results";
import { createScratchFolder } from "../system/supervision";

export type PandocFormat = "docx" | "pdf";

/** Pandoc's own default first. */
const PDF_ENGINES = [
  "pdflatex",
  "xelatex",
  "lualatex",
  "tectonic",
  "typst",
  "weasyprint",
  "wkhtmltopdf",
];

/** Call it before the run, which may be long. */
export function findPandoc(format: PandocFormat): { program: string; engines: string[] } {
  const program = findPandocProgram();
  if (!program)
    throw new UserError(
      `Writing ${format} needs pandoc, which is not installed. See https://pandoc.org/installing.html`,
    );
  const engines = format === "pdf" ? PDF_ENGINES.filter((name) => findProgram(name)) : [];
  if (format === "docx" || engines.length > 0) return { program, engines };
  throw new UserError(
    "Pandoc needs LaTeX to write pdf, and none is installed. In R: tinytex::install_tinytex()",
  );
}

function pdfFlags({ document }: Notebook, engines: string[], onProgress?: OnProgress): string[] {
  const front = document.frontMatter?.data ?? {};
  const settings = formatSettings(front, "pdf");
  const chosen = settings.latex_engine ?? settings.pdf_engine;
  const engine = engines.find((name) => name === chosen) ?? engines[0];
  if (chosen && chosen !== engine)
    warn(
      onProgress,
      `the PDF engine ${JSON.stringify(chosen)} is not available, so ${engine} is used`,
    );
  // As in R Markdown. LaTeX's own margins are too wide for a line of code.
  const margins = front.geometry ? [] : ["--variable=geometry:margin=1in"];
  return [`--pdf-engine=${engine}`, ...margins];
}

function layoutFlags({ document }: Notebook, format: PandocFormat): string[] {
  const { toc, reference_doc: styles } = formatSettings(document.frontMatter?.data ?? {}, format);
  return [
    ...(toc === true ? ["--toc"] : []),
    ...(typeof styles === "string" ? [`--reference-doc=${styles}`] : []),
  ];
}

function withUnicodeHint(error: unknown): never {
  if (error instanceof UserError && error.message.includes("LaTeX Error: Unicode character"))
    error.message += `\nFor this character, set "latex_engine: xelatex" under pdf_document, and a mainfont that has it.`;
  throw error;
}

export async function writeWithPandoc(
  knitted: Knitted,
  format: PandocFormat,
  { out, signal, onProgress }: Omit<OutputOptions, "target"> & { signal?: AbortSignal },
): Promise<string> {
  const { notebook, markdown, figures } = knitted;
  const { program, engines } = findPandoc(format);
  const flags = [
    ...layoutFlags(notebook, format),
    ...(format === "pdf" ? pdfFlags(notebook, engines, onProgress) : []),
  ];
  const directory = path.dirname(notebook.document.file);
  const file = path.resolve(out ?? path.join(directory, outputName(notebook, format)));
  checkNotRead(knitted, file);
  const scratch = createScratchFolder();
  try {
    const [input, output] = ["knitted.md", `out.${format}`].map((name) =>
      path.join(scratch.path, name),
    ) as [string, string];
    const options = findPageOptions(notebook, diskFiles);
    let text = markdown;
    for (const [index, figure] of figures.entries()) {
      // The name still tells which chunk drew it, for references to the figure.
      const name = `figure-${index}/${path.basename(figure.path).replace(/[^\p{L}\d.-]/gu, "_")}`;
      fs.mkdirSync(path.join(scratch.path, `figure-${index}`));
      fs.writeFileSync(path.join(scratch.path, name), figure.content);
      text = text
        .replaceAll(`](${figure.path})`, `](${name})`)
        .replaceAll(`src="${figure.path}"`, `src="${name}"`);
    }
    const context = {
      ...proseContextOf(notebook, options, diskFiles, format),
      // Pandoc is not asked to number them, so a reference gives the section's title.
      ...{ numbersSections: false, numbersByChapter: false, environment: process.env },
      onWarning: (message: string, near?: string) =>
        warn(onProgress, {
          message,
          location: (near && findText(notebook, near)) || { file: notebook.document.file, line: 1 },
        }),
    };
    fs.writeFileSync(input, asPandocFigures(markdownForPandoc(text, context)));
    const places = [scratch.path, directory, notebook.project.knitDirectory].join(path.delimiter);
    const { bibliography, references } = notebook.document.frontMatter?.data ?? {};
    const inherited = options.quarto && !bibliography ? options.bibliographies : [];
    const cites = inherited.map((each) => `--bibliography=${each}`);
    if (bibliography || references || inherited.length > 0) cites.push("--citeproc");
    const from = `--from=markdown${options.quarto ? "" : "+tex_math_single_backslash+autolink_bare_uris"}`;
    await runProgram(
      program,
      [input, from, `--output=${output}`, `--resource-path=${places}`, ...cites, ...flags],
      { directory, signal },
    ).catch(withUnicodeHint);
    await writeFiles(knitted, [{ file, content: fs.readFileSync(output) }], { out, onProgress });
    return file;
  } finally {
    await scratch.remove();
  }
}

/** knitr writes a figure with a size or an alignment as HTML, which pandoc would drop. */
function asPandocFigures(markdown: string): string {
  const image = (tag: string, caption = /\balt="([^"]*)"/.exec(tag)?.[1] ?? ""): string => {
    const width = /\bwidth="([^"]*)"/.exec(tag)?.[1];
    return `![${caption.replace(/^plot of chunk [^]*/, "")}](${/\bsrc="([^"]*)"/.exec(tag)?.[1]})${width ? `{width=${width}}` : ""}`;
  };
  const figure =
    /^(`{3,})[^]*?^\1$|<div class="figure"[^>]*>\s*((?:<img [^>]*>\s*)+)<p class="caption">([^]*?)<\/p>\s*<\/div>|<img [^>]*>/gm;
  return markdown
    .replace(figure, (whole, fence?: string, tags?: string, caption?: string) =>
      fence
        ? whole
        : ((tags ?? whole).match(/<img [^>]*>/g) ?? [])
            .map((tag) => image(tag, caption))
            .join("\n\n"),
    )
    .replace(/!\[plot of chunk .*?\]\(/g, "![](");
}
