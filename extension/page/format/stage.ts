// Lays out what a format works on: the run's Markdown and figures, in a stand-in for its folder.
import fs from "node:fs";
import path from "node:path";
import { displayPath } from "../../../server/base/errors";
import { isFile, realPath } from "../../../server/base/paths";
import { placeFigures } from "../../project/figures";
import { formatInputs } from "../../project/formatInputs";
import { figureFile, outputName, projectFolder } from "../../project/layout";
import type { Knitted } from "../../run/results";
import { markChunks } from "../content";
import { LIBRARY_FOLDER } from "../libraries";
import { Shadow } from "./shadow";

export interface Stage {
  shadow: Shadow;
  markdown: string;
  /** The name of the file to make there. */
  output: string;
  /** What Selvage adds to pandoc's. */
  pandocArguments: string[];
}

export interface StageSettings {
  format: string;
  extension: string;
  mark: string;
  scratch: string;
  out?: string;
}

export function setStage(knitted: Knitted, settings: StageSettings): Stage {
  const { notebook } = knitted;
  const { extension, mark, out } = settings;
  const isPage = extension === "html";
  const output = `${path.parse(out ?? outputName(notebook, extension)).name}.${extension}`;
  const shadow = makeShadow(knitted, output, settings);
  let markdown = isPage ? markChunks(knitted, knitted.markdown, mark) : knitted.markdown;
  const links = isPage ? placeFigures(notebook, knitted.figures) : undefined;
  for (const figure of knitted.figures) {
    figureFile(notebook, path.dirname(notebook.document.file), figure.path);
    const link = links?.get(figure.path) ?? figure.path;
    if (link !== figure.path) markdown = markdown.replaceAll(figure.path, () => link);
    shadow.write(link, figure.content);
  }
  return { shadow, markdown, output, pandocArguments: argumentsFor(knitted, settings) };
}

function makeShadow(
  { notebook, markdown }: Knitted,
  output: string,
  settings: StageSettings,
): Shadow {
  const { file, text } = notebook.document;
  const { sourceDirectory } = notebook.project;
  const folder = path.dirname(file);
  const inputs = formatInputs(notebook, settings.format);
  const ways = [projectFolder(notebook), ...inputs].map((each) => displayPath(each, folder));
  const climbs = [...[markdown, ...ways].join("/\n").matchAll(/(\.\.\/)+/g)];
  const height = climbs.reduce((most, [climb]) => Math.max(most, climb.length / 3), 0);
  const shadow = new Shadow(path.join(realPath(settings.scratch), "in"), folder, height);
  for (const stem of new Set([file, output].map((each) => path.parse(each).name)))
    shadow.protect(stem, [output, `${stem}_files`, `${stem}_cache`, LIBRARY_FOLDER, "libs"]);
  shadow.write(path.basename(file), text);
  // A notebook below the site's folder gets the site's navbar and files too.
  for (const input of [path.join(sourceDirectory, "_site.yml"), ...inputs].filter(isFile)) {
    const name = path.relative(sourceDirectory, input);
    if (!name.startsWith("..") && !shadow.has(name)) shadow.write(name, fs.readFileSync(input));
  }
  return shadow;
}

function argumentsFor(
  { notebook }: Knitted,
  { extension, mark, scratch }: StageSettings,
): string[] {
  const { project, document } = notebook;
  // Authors write the paths of images from the notebook, the knit directory or the site.
  const places = [".", project.knitDirectory, project.outputDirectory].join(path.delimiter);
  if (extension !== "html") return ["--resource-path", places];
  const end = path.join(realPath(scratch), "end.html");
  fs.writeFileSync(end, `<!--${mark} end-->\n`);
  const { title, pagetitle } = document.frontMatter?.data ?? {};
  const name =
    title || pagetitle ? [] : ["--metadata", `pagetitle=${path.parse(document.file).name}`];
  return ["--resource-path", places, "--include-after-body", end, ...name];
}
