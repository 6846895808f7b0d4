// The notebooks that Selvage and its peers are timed on.
import { chunk, makeProject } from "../support/project";

/** Small model fits with prose between them. Every tenth chunk draws a plot. */
export function modelNotebook(chunks: number, { edition = 0, knitrCache = false } = {}): string {
  const body = Array.from({ length: chunks }, (_, index) => {
    const code =
      index % 10 === 9
        ? [`plot(fitted(fit_${index - 1}), resid(fit_${index - 1}))`]
        : [
            `fit_${index} <- lm(mpg ~ wt + I(hp^${1 + index / 100}), data = mtcars)`,
            `summary(fit_${index})$coefficients * 1`,
          ];
    return `## Step ${index}\n\nSome *prose* about step ${index}.\n\n${chunk(`r step-${index}${knitrCache ? ", cache=TRUE" : ""}`, ...code)}`;
  });
  return [`---\ntitle: Models\n---\n\nEdition ${edition}.\n`, ...body].join("\n");
}

/** A workflowr project in a repository, which both tools can publish. */
export function makeStudy(files: Record<string, string>) {
  const project = makeProject({
    "_workflowr.yml": 'seed: 1\nknit_root_dir: "."\n',
    "study.Rproj": "Version: 1.0\n",
    "analysis/_site.yml":
      "name: study\noutput_dir: ../docs\noutput:\n  workflowr::wflow_html:\n    toc: true\n",
    "analysis/index.Rmd": "---\ntitle: Home\nsite: workflowr::wflow_site\n---\n",
    "docs/.nojekyll": "",
    ...files,
  });
  project.initGit();
  project.git("add", ".");
  project.git("commit", "--quiet", "-m", "Start");
  return project;
}
