// Selvage and the tools that it replaces, in turn, on the same notebooks.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { makeProject, peersLibrary } from "../support/project";
import { openSession } from "../support/session";
import { alternate, peer, runCommand, selvage, time, type Figure } from "./measure";
import { makeStudy, modelNotebook } from "./workloads";

function proseEdit(chunks: number) {
  const [ours, theirs] = [makeProject(), makeProject()];
  return alternate(async (edition) => {
    ours.write("n.Rmd", modelNotebook(chunks, { edition }));
    theirs.write("n.Rmd", modelNotebook(chunks, { edition, knitrCache: true }));
    const sample = [
      await runCommand(ours, selvage("build", "n.Rmd")),
      await runCommand(theirs, peer("render", "n.Rmd")),
    ];
    for (const page of [ours.read("docs/n.html"), theirs.read("n.html")])
      assert.ok(page.includes(`Edition ${edition}`));
    // The first turn fills both caches, so its memory is not this work's.
    return sample.map((usage) => (edition > 0 ? usage : { ...usage, memory: 0 }));
  });
}

function publishing(chunks: number) {
  const [ours, theirs] = [makeStudy({}), makeStudy({})];
  return alternate(async (edition) => {
    for (const project of [ours, theirs])
      project.write("analysis/n.Rmd", modelNotebook(chunks, { edition }));
    const sample = [
      await runCommand(ours, selvage("publish", "analysis/n.Rmd")),
      await runCommand(theirs, peer("publish", "analysis/n.Rmd"), { R_LIBS: peersLibrary }),
    ];
    for (const project of [ours, theirs])
      assert.ok(project.git("show", "HEAD:docs/n.html").includes(`Edition ${edition}`));
    return sample;
  });
}

/** From the edit to the new output in the session that the editor shows. Painting is not timed. */
async function chunkEdit(chunks: number) {
  const ours = makeProject({ "n.Rmd": modelNotebook(chunks) });
  const theirs = makeProject({ "n.Rmd": modelNotebook(chunks, { knitrCache: true }) });
  const endings = [];
  const { session, view, run } = await openSession({ after: (end) => endings.push(end) }, ours);
  await session.runAll();
  const label = `step-${chunks / 2}`;
  const edit = (project, round) =>
    project.write(
      "n.Rmd",
      project
        .read("n.Rmd")
        .replace(new RegExp(`(fit_${chunks / 2}\\)\\$coefficients \\* )\\d+`), `$1${round + 2}`),
    );
  try {
    return await alternate(async (round) => {
      for (const project of [ours, theirs]) edit(project, round);
      const before = view(label).output.markdown;
      let finished;
      const elapsed = await time(
        () =>
          new Promise((resolve) => {
            const listener = session.onChange(() => {
              const { state, output } = view(label);
              if (state === "fresh" && output.markdown !== before) resolve(listener.dispose());
            });
            // As the editor's command does.
            session.reread();
            finished = run(label);
          }),
      );
      await finished;
      return [{ elapsed, memory: NaN }, await runCommand(theirs, peer("render", "n.Rmd"))];
    });
  } finally {
    for (const end of endings) await end();
  }
}

const works = [
  { name: "Prose edit", against: "cached render", measure: proseEdit, least: 5 },
  { name: "Publish", against: "wflow_publish", measure: publishing, least: 2.5 },
  { name: "Chunk edit", against: "cached render", measure: chunkEdit, least: 25 },
];

export async function run(): Promise<Figure[]> {
  assert.ok(fs.existsSync(path.join(peersLibrary, "workflowr")));
  const figures: Figure[] = [];
  for (const { name, against, measure, least } of works) {
    const sizes = [];
    for (const chunks of [40, 400]) {
      const [ours, theirs] = await measure(chunks);
      const title = `${name}, ${chunks} chunks`;
      figures.push(
        { name: `${title}: Selvage`, value: ours.elapsed, unit: "ms", memory: ours.memory },
        { name: `${title}: ${against}`, value: theirs.elapsed, unit: "ms", memory: theirs.memory },
        { name: `${title}: times faster`, value: theirs.elapsed / ours.elapsed, unit: "×", least },
      );
      sizes.push(ours);
    }
    figures.push({
      name: `${name}: time at ten times the size`,
      value: sizes[1].elapsed / sizes[0].elapsed,
      unit: "×",
      limit: 10,
    });
  }
  return figures;
}
