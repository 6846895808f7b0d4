// Selvage beside rmarkdown::render, on notebooks that are shaped like real work.
import assert from "node:assert/strict";
import { measureStore } from "../../extension/cache";
import { chunk, makeProject } from "../support/project";
import { openSession } from "../support/session";
import { alternate, median, peer, runCommand, selvage, time, type Figure } from "./measure";

const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

export const workloads = {
  Tidyverse: {
    setup: "library(tidyverse)",
    chunks: [
      "stones <- diamonds",
      ...range(24).map(
        (n) =>
          `by_cut${n} <- stones %>% filter(carat > ${n / 20}) %>% group_by(cut) %>% summarise(price = mean(price))\n` +
          (n % 4 ? `knitr::kable(by_cut${n})` : `ggplot(by_cut${n}, aes(cut, price)) + geom_col()`),
      ),
    ],
    first: 0.9,
  },
  "420 MB table": {
    setup: "set.seed(1); rows <- 5e6",
    chunks: [
      "big <- data.frame(group = sample(letters, rows, TRUE), a = rnorm(rows), b = runif(rows))",
      ...range(8).map((n) => `big$scaled${n} <- big$a * ${n}\nmean(big$scaled${n})`),
    ],
    first: 0.6,
    megabytes: 600,
  },
  "300 chunks": {
    setup: "set.seed(1)",
    chunks: range(300).map(
      (n) =>
        `cars${n} <- transform(mtcars, y = mpg * ${n})\nsummary(lm(y ~ wt, cars${n}))$r.squared`,
    ),
    first: 0.9,
  },
};

export function render(
  { setup, chunks },
  { edition = 0, last = 0, knitrCache = false } = {},
): string {
  return [
    "---\ntitle: Work\noutput:\n  html_document:\n    self_contained: false\n    mathjax: null\n---\n",
    `Edition ${edition}.\n`,
    chunk(
      "r setup, message=FALSE",
      setup,
      `knitr::opts_chunk$set(${knitrCache ? "cache = TRUE" : ""})`,
    ),
    ...[...chunks, `${last} + 1000`].map((code, n) => `Part ${n}.\n\n${chunk(`r c${n}`, code)}`),
  ].join("\n");
}

async function compare(title: string, workload): Promise<Figure[]> {
  let ours, theirs;
  const build = async (edits, knitrCache: boolean) => {
    ours.write("n.Rmd", render(workload, edits));
    theirs.write("n.Rmd", render(workload, { ...edits, knitrCache }));
    const sample = [
      await runCommand(ours, selvage("build", "n.Rmd", "--out", "n.html")),
      await runCommand(theirs, peer("render", "n.Rmd")),
    ];
    for (const page of [ours.read("n.html"), theirs.read("n.html")])
      assert.ok(page.includes(`[1] ${(edits.last ?? 0) + 1000}`));
    return sample;
  };
  const first = await alternate(() => {
    [ours, theirs] = [makeProject(), makeProject()];
    return build({}, false);
  });
  const stored = measureStore(ours.root).bytes / 1e6;
  const works = [
    ["first build", first, workload.first],
    ["prose edit", await alternate((edition) => build({ edition }, true)), 1.5],
    ["last chunk edited", await alternate((round) => build({ last: round + 1 }, true)), 1],
  ];
  return [
    ...works.flatMap(([work, [own, other], least]): Figure[] => [
      { name: `${title}, ${work}: Selvage`, value: own.elapsed, unit: "ms", memory: own.memory },
      { name: `${title}, ${work}: render`, value: other.elapsed, unit: "ms", memory: other.memory },
      { name: `${title}, ${work}: speed`, value: other.elapsed / own.elapsed, unit: "×", least },
    ]),
    { name: `${title}: the cache`, value: stored, unit: "MB", limit: workload.megabytes },
  ];
}

/** From the edit until the session has the new table, less the time that knitr took over the chunk. */
async function liveEdit(): Promise<Figure[]> {
  const endings = [];
  const project = makeProject({ "n.Rmd": render(workloads.Tidyverse) });
  const { session, view, run } = await openSession({ after: (end) => endings.push(end) }, project);
  await session.runAll();
  const samples = [];
  for (const round of range(15)) {
    project.write("n.Rmd", project.read("n.Rmd").replace(/> 0\.65\d*/, `> 0.65${round}1`));
    const before = view("c13").output.markdown;
    let finished;
    const elapsed = await time(
      () =>
        new Promise((resolve) => {
          const listener = session.onChange(() => {
            const { state, output } = view("c13");
            if (state === "fresh" && output.markdown !== before) resolve(listener.dispose());
          });
          session.reread();
          finished = run("c13");
        }),
    );
    await finished;
    samples.push({ elapsed, own: view("c13").milliseconds });
  }
  for (const end of endings) await end();
  const beyond = median(samples.map(({ elapsed, own }) => elapsed - own));
  return [
    {
      name: "Tidyverse, live edit: the chunk",
      value: median(samples.map(({ own }) => own)),
      unit: "ms",
    },
    { name: "Tidyverse, live edit: beyond that", value: beyond, unit: "ms", limit: 100 },
  ];
}

export async function run(): Promise<Figure[]> {
  const figures = await liveEdit();
  for (const [title, workload] of Object.entries(workloads))
    figures.push(...(await compare(title, workload)));
  return figures;
}
