import assert from "node:assert/strict";
import { chunk, makeProject } from "../support/project";
import { openSession } from "../support/session";
import { median, percentile, type Figure } from "./measure";

const WARM_UP = 5;
const ROUNDS = 30;

/** From an edit of one trivial chunk among 40 to its output, on a warm kernel. */
export async function run(): Promise<Figure[]> {
  const chunks = Array.from({ length: 40 }, (_, index) =>
    index === 20
      ? chunk("r trivial", "fit_19$rank + 0")
      : `Text ${index}.\n\n` +
        chunk(`r c${index}`, `fit_${index} <- lm(dist ~ I(speed + ${index}), cars)`),
  );
  const endings = [];
  const project = makeProject({ "n.Rmd": chunks.join("\n") });
  const { session, view, edit, run, printed } = await openSession(
    { after: (end) => endings.push(end) },
    project,
  );
  await session.runAll();
  const samples = [];
  for (let round = 1; round <= WARM_UP + ROUNDS; round++) {
    await edit(`+ ${round - 1}\n`, `+ ${round}\n`);
    const start = performance.now();
    let shownAt;
    const listener = session.onChange(() => {
      if (view("trivial").state === "fresh") shownAt ??= performance.now();
    });
    await run("trivial");
    listener.dispose();
    assert.equal(printed("trivial"), `[1] ${2 + round}`);
    if (round > WARM_UP) samples.push(shownAt - start);
  }
  for (const end of endings) await end();
  return [
    { name: "Rerun of a trivial chunk, median", value: median(samples), unit: "ms", limit: 50 },
    { name: "Rerun of a trivial chunk, p95", value: percentile(samples, 0.95), unit: "ms" },
  ];
}
