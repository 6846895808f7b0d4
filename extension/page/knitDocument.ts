// Runs a notebook for a document, and has its format make that where it names one.
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import type { Variant } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { planFormat, type FormatPlan, type Obstacle } from "../kernels/formats/request";
import { renderAhead } from "../markdown";
import { knitNotebook } from "../run/knit";
import type { BuildMode } from "../run/mode";
import { warn } from "../run/progress";
import type { KnitOptions, Knitted } from "../run/results";
import { findRecipe, followRecipe } from "./format/recipe";
import { Renderer, type Rendered, type RenderSettings } from "./format/renderer";
import { describeObstacle, findUnheeded } from "./format/warnings";

export interface KnittedDocument extends Knitted {
  /** Absent where no format was used. The run was then for the built-in page, or for pandoc alone. */
  rendered?: Rendered;
  isOneFile?: boolean;
}

export type DocumentOptions = Omit<KnitOptions, "target" | "mode" | "onRan"> &
  RenderSettings & { mode?: BuildMode };

export async function knitDocument(
  { document, variant }: { document: { file: string }; variant?: Variant },
  options: DocumentOptions,
): Promise<KnittedDocument> {
  await loadRParser();
  const notebook = {
    ...resolveNotebook(path.resolve(document.file), diskFiles, options.quartoRules),
    variant,
  };
  const { format, onProgress, isOneFile } = options;
  const plan = planFormat(notebook, { ...options, target: "html" });
  for (const warning of findUnheeded(notebook)) warn(onProgress, warning);
  // A format that cannot be made stops the run, which may be long.
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  const knit = (more: Pick<KnitOptions, "target" | "onRan">): Promise<Knitted> =>
    knitNotebook(document.file, { mode: "build", ...options, ...more, variant, signal });
  const knitWithout = async (): Promise<KnittedDocument> => ({
    ...(await (format?.kind === "extension"
      ? knit({ target: "md" })
      : knit({ target: "html", onRan: renderAhead }))),
    isOneFile,
  });
  if (!plan?.request) {
    if (plan) giveWay(plan, plan.obstacle, options);
    else if (format?.kind === "named")
      throw new UserError("rmarkdown's formats are not for Quarto files", {
        file: document.file,
        line: 1,
      });
    return knitWithout();
  }

  const finished = (knitted: Knitted, rendered: Rendered): KnittedDocument => {
    for (const warning of rendered.warnings) warn(onProgress, warning);
    return { ...knitted, rendered };
  };
  // For a page, the chunks' own R finds the same obstacles, so they need not wait.
  const recipe =
    (options.mode ?? "build") === "build" && !format && findRecipe(notebook, plan, options);
  const early = format ? undefined : knit({ target: "html" });
  if (recipe && early) {
    const knitted = await early;
    if (knitted.error) return knitted;
    const rendered = await followRecipe(recipe, knitted, plan, options);
    if (rendered) return finished(knitted, rendered);
  }
  const renderer = new Renderer(notebook, plan, options);
  try {
    // Its failure is met below.
    early?.catch(() => undefined);
    const obstacle = await renderer.obstacle.catch(async (error: unknown) => {
      failure.abort();
      await early?.catch(() => undefined);
      throw error;
    });
    if (obstacle) {
      giveWay(plan, obstacle, options);
      return early ? { ...(await early), isOneFile } : await knitWithout();
    }
    const knitted = await (early ?? knit({ target: "html" }));
    return knitted.error ? knitted : finished(knitted, await renderer.render(knitted));
  } finally {
    await renderer.dispose();
  }
}

/** Says what is made in the format's place. Nothing can stand in for one that was asked for by name. */
function giveWay(plan: FormatPlan, obstacle: Obstacle, options: DocumentOptions): void {
  const { format, onProgress } = options;
  const cause = describeObstacle(plan.name, obstacle);
  if (format?.kind === "named") throw new UserError(cause, plan.location);
  const instead =
    format?.kind === "extension" ? "pandoc's own defaults are used" : "the built-in page is used";
  if (plan.isNamed)
    warn(onProgress, { message: `${cause}, so ${instead}`, location: plan.location });
}
