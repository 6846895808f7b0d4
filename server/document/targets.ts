// The targets that a pipeline defines and that a notebook reads, as far as the text tells.
import path from "node:path";
import { remember } from "../base/remember";
import type { FileSource, Notebook, Place, Span } from "./model";
import { findInProject } from "./paths";
import { withRTree } from "./rParser";
import { calleeOf, toExpression, type RExpression } from "./rSyntax";

export interface TargetName {
  name: string;
  span: Span;
}

export const TARGET_READERS = /^tar_(read|load)(_raw)?$/;
const DEFINERS =
  /^tar_(target(_raw)?|file(s|_read)?|url|rds|qs|fst(_dt|_tbl)?|parquet|feather|render|quarto|knit|rep|combine|group_\w+|change|force|age|download)$/;

function targetNamesIn(expression: RExpression | undefined): TargetName[] {
  if (expression?.kind === "name") return [expression];
  if (expression?.kind === "constant")
    return [{ name: String(expression.value), span: expression.span }];
  const isList = expression?.kind === "call" && expression.name === "c";
  return isList ? expression.arguments.flatMap(({ value }) => targetNamesIn(value)) : [];
}

function findNames(code: string, callee: RegExp): TargetName[] {
  if (!code.includes("tar_")) return [];
  return withRTree(code, (root) =>
    root.descendantsOfType("call").flatMap((node) => {
      const name = calleeOf(node)?.name ?? "";
      const isPlan = name === "tar_plan" && callee === DEFINERS;
      const call = (isPlan || callee.test(name)) && toExpression(node);
      if (!call || call.kind !== "call") return [];
      if (isPlan)
        return call.arguments.flatMap(({ name, nameSpan }) =>
          name && nameSpan ? [{ name, span: nameSpan }] : [],
        );
      const { value } =
        call.arguments.find((argument) => /^names?$/.test(argument.name ?? "")) ??
        call.arguments.find((argument) => !argument.name) ??
        {};
      // The `_raw` forms evaluate their argument.
      return name.endsWith("_raw") && value?.kind === "name" ? [] : targetNamesIn(value);
    }),
  );
}

export const findTargetUses = remember((code) => findNames(code, TARGET_READERS));
const findDefinitions = remember((code) => findNames(code, DEFINERS));

export function findPipeline({ project }: Notebook, files: FileSource): string | undefined {
  return findInProject(project.knitDirectory, "_targets.R", files);
}

/** `_targets.R`, and the scripts in R/, from which `tar_source()` takes functions and targets. */
export function pipelineScripts(pipeline: string, files: FileSource): string[] {
  const folder = path.join(path.dirname(pipeline), "R");
  const names = files.list?.(folder).filter((name) => /\.r$/i.test(name)) ?? [];
  return [pipeline, ...names.sort().map((name) => path.join(folder, name))];
}

export function listTargets(notebook: Notebook, files: FileSource): (Place & TargetName)[] {
  const pipeline = findPipeline(notebook, files);
  return pipeline ? targetsOfPipeline(pipeline, files) : [];
}

export function targetsOfPipeline(pipeline: string, files: FileSource): (Place & TargetName)[] {
  return pipelineScripts(pipeline, files).flatMap((file) => {
    const text = files.read(file) ?? "";
    const lineOf = ({ start }: Span): number => text.slice(0, start).split("\n").length;
    return findDefinitions(text).map(({ name, span }) => ({
      name,
      span,
      file,
      line: lineOf(span),
    }));
  });
}

export function metadataFile(store: string): string {
  return path.join(store, "meta", "meta");
}
