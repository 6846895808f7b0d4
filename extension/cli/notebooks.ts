import { InvalidArgumentError, type Command } from "commander";
import { parse as parseYaml } from "yaml";
import { describeError, UserError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { Repository } from "../git/repository";
import { resolveEditions } from "../project/editions";
import { listNotebooks } from "../provenance/status";
import { chooseVariant, withAllVariants } from "../provenance/variants";
import { Journal } from "../publish/journal";
import { printProgress } from "./terminal";

export interface VariantOptions {
  variant?: string;
  param?: Record<string, unknown>;
  allVariants?: boolean;
}

export const VARIANT_OPTION = ["--variant <name>", "use a named set of parameters"] as const;

export function addVariantOptions(command: Command): Command {
  return command
    .option(...VARIANT_OPTION)
    .option("--param <name=value>", "set a parameter; the value is YAML", parameterOption)
    .option("--all-variants", "take the defaults and every variant");
}

export async function chooseNotebook(
  file: string,
  options: VariantOptions = {},
): Promise<Notebook> {
  const [notebook] = (await resolveEditions([file])) as [Notebook];
  return asChosen(notebook, options);
}

/** The named notebooks, else those of the project with all their variants. */
export async function chooseNotebooks(
  named: string[],
  options: VariantOptions,
  command: Command,
): Promise<Notebook[]> {
  const files = named.length > 0 ? named : listNotebooks(process.cwd());
  if (files.length === 0) command.error("error: there is no notebook here; name one");
  const isChosen = options.variant !== undefined || options.param !== undefined;
  if (isChosen && options.allVariants)
    command.error("error: --all-variants takes no --variant or --param");
  const takesAll = options.allVariants ?? (named.length === 0 && !isChosen);
  return (await resolveEditions(files)).flatMap((notebook) =>
    takesAll ? withAllVariants(notebook) : asChosen(notebook, options),
  );
}

function asChosen(notebook: Notebook, { variant, param }: VariantOptions): Notebook {
  // With bad settings the project is unknown, and its variants would seem to be missing.
  const problem = notebook.problems.find(({ code }) => code === "bad-config");
  if (problem && variant !== undefined) throw new UserError(problem.message, problem);
  return { ...notebook, variant: chooseVariant(notebook, variant, param) };
}

/** Mends what a killed publish left in the repository around `directory`. */
export async function recoverPublish(directory: string): Promise<void> {
  if (!Journal.mayExistAround(directory)) return;
  const repository = await Repository.find(directory).catch(() => undefined);
  // Other commands can go on meanwhile, and the journal stays for the next try.
  const warn = (error: unknown): string =>
    `A publish was cut off, and cannot be mended yet: ${describeError(error, process.cwd())}`;
  const outcome = repository && (await Journal.recover(repository).catch(warn));
  if (outcome) printProgress(outcome);
}

function parameterOption(
  text: string,
  earlier: Record<string, unknown> = {},
): Record<string, unknown> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined)
    throw new InvalidArgumentError("Write name=value.");
  return { ...earlier, [name]: parameterValue(value) };
}

/** Numbers, booleans, null, quoted strings and bracketed lists are YAML; all else is plain text. */
function parameterValue(text: string): unknown {
  try {
    const value: unknown = parseYaml(text, { logLevel: "error" });
    const isScalar = typeof value === "number" || typeof value === "boolean";
    return /^(["'[{]|null$)/.test(text) || (isScalar && !/\s/.test(text)) ? value : text;
  } catch {
    return text;
  }
}
