// Turns Quarto's settings into knitr's chunk options.
import { UserError } from "../../base/errors";
import { knitrOptionName } from "../headerOptions";
import type { Data, Problem } from "../model";
import { oneOf, positiveNumber, type Setting, type Settings } from "./settings";
import { unsupported } from "./unsupported";

type Options = Record<string, Data>;

export const SWITCH = [true, false] as const;

const FIGURE_SIZES = {
  "fig-width": "fig.width",
  "fig-height": "fig.height",
  "fig-asp": "fig.asp",
  "fig-dpi": "dpi",
};

/** Quarto keeps code and warnings off these, and off manuscripts, unless they are asked for. */
const QUIET_FORMATS = /\b(revealjs|beamer|pptx|s5|dzslides|slidy|slideous|dashboard)\b/;

/** All but `eval`, which is the notebook's `off`. */
export function readChunkDefaults(settings: Settings, problems: Problem[]): Options {
  const own = settings.getEntries(["knitr", "opts_chunk"]).filter(({ name }) => name !== "eval");
  const given = Object.entries({ ...readShown(settings), ...readFigures(settings, problems) });
  return {
    ...Object.fromEntries(given.filter((entry): entry is [string, Data] => entry[1] !== undefined)),
    ...plainValues(own, problems, knitrOptionName),
  };
}

export function plainValues(
  entries: Setting[],
  problems: Problem[],
  rename = (name: string): string => name,
): Options {
  const values: Options = {};
  for (const { name, value, place, isCode } of entries) {
    if (isCode) problems.push(unsupported(place, name, "R code works only in a chunk's options"));
    else if (isTooDeep(value)) throw new UserError(`${name} is nested too deep`, place);
    else values[rename(name)] = value as Data;
  }
  return values;
}

/** An alias can make a value hold itself. */
function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > 8 || Object.values(value).some((item) => isTooDeep(item, depth + 1));
}

function readShown(settings: Settings): Partial<Options> {
  const isQuietFormat = QUIET_FORMATS.test(settings.format ?? "");
  if (isQuietFormat) settings.noteFormat();
  const isQuiet =
    isQuietFormat ||
    settings.getWhere(({ value }) => value === "manuscript", [["project", "type"]]);
  const byDefault = isQuiet ? false : undefined;
  const warning = oneOf(settings.getExecute("warning"), SWITCH) ?? byDefault;
  // By itself, `output` may name a format of R Markdown, and `message` may be the author's own text.
  const ambiguous = (name: string): Setting | undefined =>
    settings.getWhere(
      ({ section, value }) =>
        section === "execute" || typeof value === "boolean" || value === "asis",
      [["execute", name], [name]],
    );
  const shown = oneOf(ambiguous("output"), [...SWITCH, "asis"]);
  const cache = oneOf(settings.getExecute("cache"), [...SWITCH, "refresh"]);
  return {
    echo: oneOf(settings.getExecute("echo"), [...SWITCH, "fenced"]) ?? byDefault,
    warning,
    message: oneOf(ambiguous("message"), SWITCH) ?? warning,
    error: oneOf(settings.getExecute("error"), SWITCH),
    include: oneOf(settings.getExecute("include"), SWITCH),
    cache: cache === "refresh" ? false : cache,
    ...(shown === "asis" && { results: "asis" }),
    ...(shown === false && { results: "hide", "fig.show": "hide", warning: false, message: false }),
  };
}

function readFigures(settings: Settings, problems: Problem[]): Partial<Options> {
  const options: Partial<Options> = {};
  for (const [name, inKnitr] of Object.entries(FIGURE_SIZES))
    options[inKnitr] = positiveNumber(settings.getExecute(name));
  const alignments = ["default", "left", "center", "right"];
  options["fig.align"] = oneOf(settings.getExecute("fig-align"), alignments);
  const setting = settings.getExecute("fig-format");
  const format = oneOf(setting, ["retina", "png", "jpeg", "svg", "pdf"]);
  if (format === "pdf")
    problems.push(unsupported(setting!.place, "fig-format: pdf", "a page needs pictures"));
  else if (format && format !== "retina") Object.assign(options, { dev: format, "fig.retina": 1 });
  return options;
}
