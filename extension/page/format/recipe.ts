// Loading rmarkdown takes longer than the rest of a cached build. Its plain web pages are one call of
// pandoc, which does not depend on the text, so a build repeats the last call while nothing else differs.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../../server/base/errors";
import { isFile, isInside, namesIn, realPath } from "../../../server/base/paths";
import { diskFiles } from "../../../server/document/files";
import type { Notebook } from "../../../server/document/model";
import { Store } from "../../cache";
import { frontMatterLines } from "../../kernels/formats/namedFormats";
import { digestFormat, type UsablePlan } from "../../kernels/formats/request";
import { Interrupted } from "../../kernels/kernel";
import { runProgram } from "../../kernels/program";
import { splitFrontMatter } from "../../markdown/frontMatter";
import { formatInputs } from "../../project/formatInputs";
import { pageFile } from "../../project/layout";
import type { Knitted } from "../../run/results";
import { digest, digestBytes } from "../../system/digest";
import { createScratchFolder } from "../../system/supervision";
import type { Rendered, RenderSettings } from "./renderer";
import { setStage } from "./stage";
import { readComplaints } from "./warnings";

/** See r/formats/recipe.R. */
export interface PandocCall {
  arguments: (string | { content: string })[];
  input: string;
  /** What pandoc wrote, before the format had its say. */
  output: string;
  variables: Record<string, string>;
  /** The name of R's temporary folder. */
  temporary: string;
}

export interface Recipe extends Pick<Rendered, "mark" | "resources"> {
  format: typeof RECIPE_FORMAT;
  /** What it holds for, of all that is known before the run, and after. */
  settings: string;
  results: string;
  call: Pick<PandocCall, "arguments" | "input" | "variables">;
  /** The scratch folder that the arguments name. */
  scratch: string;
  /** Path -> hash, of the libraries that came with the page. */
  others: Record<string, string>;
}

const RECIPE_FORMAT = 1;
const PLAIN_PAGES = /^((rmarkdown::)?html_document|workflowr::wflow_html)$/;
/** With these options, rmarkdown itself reads the text. */
const READS_TEXT = /code_download|keep_md|downlit|r-katex|copy_resources|!expr/;
/** What rmarkdown treats specially in the Markdown, and mends in pandoc's HTML. */
const NEEDS_R = /html_preserve|^(references|bibliography):|<span class="er">&gt;/m;

function digestSettings(
  notebook: Notebook,
  plan: UsablePlan,
  { out, isOneFile }: RenderSettings,
): string | undefined {
  const { sourceDirectory } = notebook.project;
  const folder = path.dirname(notebook.document.file);
  const inputs = [path.join(sourceDirectory, "_site.yml"), ...formatInputs(notebook, plan.name)];
  const texts = [
    frontMatterLines(notebook).join("\n"),
    ...inputs.map((file) => diskFiles.read(file)),
  ];
  if (!PLAIN_PAGES.test(plan.name) || texts.some((text) => READS_TEXT.test(text ?? "")))
    return undefined;
  const listing =
    texts[1] === undefined ? [] : namesIn(sourceDirectory).filter((name) => !name.startsWith("."));
  return digest(
    digestFormat(plan),
    folder,
    inputs,
    texts,
    listing,
    out,
    !!isOneFile,
    notebook.project,
  );
}

/** R's start has read the format's packages. */
function digestResults({
  notebook,
  markdown,
  runRecords,
  outputs,
  htmlDependencies,
}: Knitted): string | undefined {
  const { yaml, body } = splitFrontMatter(markdown);
  const isOwn = htmlDependencies?.some(
    ({ directory }) => directory && isInside(notebook.project.root, directory),
  );
  if (!runRecords?.startup.run.runtime.r?.knitr || isOwn || NEEDS_R.test(body)) return undefined;
  const meta = [...(outputs?.values() ?? [])].flatMap((output) => output.meta ?? []);
  return digest(yaml, meta, runRecords.startup.reads);
}

function nameOf({ document, variant }: Notebook): string {
  return digest("recipe", document.file, variant?.name);
}

export function findRecipe(
  notebook: Notebook,
  plan: UsablePlan,
  settings: RenderSettings,
): Recipe | undefined {
  const recipe = new Store(notebook.project.root, Infinity).readSigned<Recipe>(nameOf(notebook));
  const holds =
    recipe?.format === RECIPE_FORMAT &&
    recipe.settings === digestSettings(notebook, plan, settings);
  return holds ? recipe : undefined;
}

/** Keeps it only if the page is what pandoc wrote. The format spells the paths of images its own way. */
export async function keepRecipe(
  knitted: Knitted,
  plan: UsablePlan,
  renderSettings: RenderSettings,
  { content, mark, resources, others }: Rendered,
  { calls, scratch }: { calls: PandocCall[]; scratch: string },
): Promise<void> {
  const { notebook } = knitted;
  const [settings, results] = [
    digestSettings(notebook, plan, renderSettings),
    digestResults(knitted),
  ];
  if (!settings || !results || calls.length !== 1) return;
  const { output, temporary, ...call } = calls[0] as PandocCall;
  const bare = (html: string): string => html.replace(/(<img [^>]*?src=")[^"]*/g, "$1").trimEnd();
  const isRepeatable = !JSON.stringify(call).includes(temporary);
  if (!isRepeatable || bare(output) !== bare(Buffer.from(content).toString())) return;
  const hashes = Object.fromEntries(others.map((made) => [made.path, digestBytes(made.content)]));
  const recipe: Recipe = {
    format: RECIPE_FORMAT,
    settings,
    results,
    call,
    scratch,
    mark,
    resources,
    others: hashes,
  };
  const store = new Store(notebook.project.root, Infinity);
  store.writeSigned(nameOf(notebook), recipe);
  await store.dispose();
}

/** Undefined where rmarkdown must do it after all, which includes reporting a failure. */
export async function followRecipe(
  recipe: Recipe,
  knitted: Knitted,
  plan: UsablePlan,
  { out, signal }: RenderSettings,
): Promise<Rendered | undefined> {
  const { notebook } = knitted;
  const { call, mark, resources } = recipe;
  const others = Object.entries(recipe.others).flatMap(([name, hash]) => {
    const file = path.join(path.dirname(out ?? pageFile(notebook)), name);
    const content = isFile(file) && fs.readFileSync(file);
    return content && digestBytes(content) === hash ? { path: name, content } : [];
  });
  const isWhole = others.length === Object.keys(recipe.others).length;
  if (!isWhole || recipe.results !== digestResults(knitted)) return undefined;
  const scratch = createScratchFolder();
  try {
    const common = { format: plan.name, extension: "html", mark };
    const { shadow, markdown, output } = setStage(knitted, {
      ...common,
      scratch: scratch.path,
      out,
    });
    shadow.write(path.basename(call.input), markdown);
    const pandocArguments = call.arguments.map((argument, index) => {
      if (typeof argument === "string")
        return argument.replaceAll(recipe.scratch, () => realPath(scratch.path));
      const file = path.join(scratch.path, `include-${index}.html`);
      fs.writeFileSync(file, argument.content);
      return file;
    });
    let said = "";
    await runProgram(plan.request.pandoc, pandocArguments, {
      ...{ directory: shadow.folder, variables: call.variables, signal },
      onMessage: (text) => (said += text),
    });
    const content = fs.readFileSync(path.join(shadow.folder, output));
    const warnings = readComplaints(notebook, plan.location, [], said);
    return NEEDS_R.test(content.toString())
      ? undefined
      : { ...common, content, others, resources, warnings };
  } catch (error) {
    if (error instanceof UserError && !(error instanceof Interrupted)) return undefined;
    throw error;
  } finally {
    await scratch.remove();
  }
}
