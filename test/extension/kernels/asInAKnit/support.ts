import assert from "node:assert/strict";
import { cranLibrary, makeProject } from "../../../support/project";

export type Project = ReturnType<typeof makeProject>;
export type Variables = Record<string, string>;

export const knitrs: [string, Variables][] = [
  ["machine", {}],
  ["CRAN", { R_LIBS: cranLibrary }],
];

/** Builds `n.Rmd` to Markdown, which must succeed, and gives that. */
export async function build(project: Project, env: Variables, ...flags: string[]): Promise<string> {
  const { code, stderr } = await project.selvage(["build", "n.Rmd", "--to", "md", ...flags], env);
  assert.equal(code, 0, stderr);
  return project.read("n.md");
}

/** Gives the messages of a build that must fail. */
export async function refusal(
  project: Project,
  env: Variables,
  ...flags: string[]
): Promise<string> {
  const { code, stderr } = await project.selvage(["build", "n.Rmd", "--to", "md", ...flags], env);
  assert.equal(code, 1, stderr);
  return stderr;
}

/** Three copies of a project, which knitr, the cache and `--no-cache` must knit alike. */
export async function buildAlike(
  files: Record<string, string>,
  env: Variables,
): Promise<{ oracle: Project; cached: Project; fresh: Project; markdown: string }> {
  const [oracle, cached, fresh] = [makeProject(files), makeProject(files), makeProject(files)];
  const [markdown, ...ours] = await Promise.all([
    oracle.knit("n.Rmd", env),
    build(cached, env),
    build(fresh, env, "--no-cache"),
  ]);
  for (const built of ours) assert.equal(built, markdown);
  return { oracle, cached, fresh, markdown };
}
