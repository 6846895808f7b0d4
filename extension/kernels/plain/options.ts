import { UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import type { Literal } from "../../../server/document/model";

/** Chunk options by knitr's names. R's NULL and NA are both null. */
export type Options = Record<string, Literal | undefined>;

export const DEFAULT_OPTIONS: Options = {
  eval: true,
  echo: true,
  include: true,
  results: "markup",
  message: true,
  warning: true,
  error: false,
  comment: "##",
  collapse: false,
  highlight: true,
  dev: "png",
  dpi: 72,
  "fig.width": 7,
  "fig.height": 7,
  "fig.retina": 1,
  "fig.path": "figure/",
  "fig.align": "default",
  "fig.show": "asis",
  "fig.keep": "high",
};

/** These may use what the chunk computes. */
export const EVALUATED_AFTER = ["fig.cap", "fig.alt", "fig.scap"];

/** Options that change knitr's result unless they are off. As in knitr, unknown ones do nothing. */
const UNSUPPORTED = [
  "tidy prompt opts.label R.options render class.chunk attr.chunk indent dev.args engine.path",
  "engine.opts engine.env animation.hook fig.ext fig.subcap fig.link fig.note fig.id fig.process",
  "fig.beforecode fig.topcaption fig.showtext",
].flatMap((names) => names.split(" "));

const SWITCH = [true, false];
const CHOICES: Record<string, Literal[]> = {
  eval: SWITCH,
  include: SWITCH,
  error: SWITCH,
  message: [...SWITCH, null],
  warning: [...SWITCH, null],
  results: ["markup", "asis", "hold", "hide", false],
  dev: ["png", "svg"],
  "ref.chunk": [true],
  "fig.show": ["asis", "hold", "hide"],
  "fig.align": ["default", "left", "center", "right"],
};

export function needsKnitr(feature: string, location: Location): UserError {
  const remedy = 'Install R if you have none, then run install.packages("knitr") in it.';
  return new UserError(`${feature} needs the knitr package. ${remedy}`, location);
}

export function listOf(value: Literal | undefined): Literal[] {
  return value === undefined || value === null ? [] : [value].flat();
}

/** Quarto's meaning of a chunk's options. `own` are those that the chunk itself gives. */
export function inKnitrTerms(given: Options, own: Options): Options {
  const options = { ...given };
  const { output } = options;
  if (own.warning !== undefined) options.message = own.warning;
  if (options.collapse) options.comment ??= "##";
  if (output && options.results === "hide") options.results = "markup";
  if (output && options["fig.show"] === "hide") options["fig.show"] = "asis";
  if (output === "asis") options.results = "asis";
  if (output !== false) return options;
  return { ...options, results: "hide", "fig.show": "hide", message: false, warning: false };
}

/** Refuses what only knitr can do, and works out the options that follow from others. */
export function completeOptions(given: Options, locate: (name: string) => Location): Options {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const refused = UNSUPPORTED.includes(name)
      ? value !== false && listOf(value).length > 0
      : Object.hasOwn(CHOICES, name) && !CHOICES[name]?.includes(value);
    if (refused)
      throw needsKnitr(`The chunk option ${name}=${JSON.stringify(value)}`, locate(name));
  }
  const options = { ...given };
  if (options.results === false) options.results = "hide";
  options["strip.white"] ??= !options.collapse;
  const size = listOf(options["fig.dim"]);
  if (size.length === 2) [options["fig.width"], options["fig.height"]] = size;
  else if (typeof options["fig.asp"] === "number") {
    options["fig.height"] = Number(options["fig.width"]) * options["fig.asp"];
  }
  for (const name of ["fig.width", "fig.height", "dpi"]) {
    const value = options[name];
    if (typeof value === "number" && value > 0) continue;
    throw new UserError(`The chunk option ${name} must be one positive number`, locate(name));
  }
  const retina = options["fig.retina"];
  if (typeof retina === "number" && retina !== 1) {
    options["out.width"] ??= Number(options["fig.width"]) * Number(options.dpi);
    options.dpi = Number(options.dpi) * retina;
  }
  return options;
}

/** Picks by R's rule for indices: from 1, and negative ones leave out. */
export function selectByIndex<Item>(items: Item[], selection: Literal | undefined): Item[] {
  const indices = listOf(selection);
  if (typeof indices[0] !== "number") return selection ? items : [];
  const leaveOut = indices.some((index) => Number(index) < 0);
  return items.filter((_, at) =>
    leaveOut ? !indices.includes(-at - 1) : indices.includes(at + 1),
  );
}
