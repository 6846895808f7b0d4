// The data grid's questions to R, on a million rows. Each figure is for the first time of asking.
import assert from "node:assert/strict";
import { chunk, makeProject } from "../support/project";
import { openSession } from "../support/session";
import { time, type Figure } from "./measure";

const table = `
n <- 1e6
d <- data.frame(
  id = 1:n, x = rnorm(n), y = runif(n), z = rexp(n), group = factor(sample(letters, n, TRUE)),
  city = sample(state.name, n, TRUE), key = sprintf("key-%07d", sample(n)),
  day = as.Date("2020-01-01") + sample(2000, n, TRUE),
  at = as.POSIXct("2020-01-01", tz = "UTC") + sample(1e8, n), ok = runif(n) > 0.5
)`;

export async function run(): Promise<Figure[]> {
  const endings = [];
  const project = makeProject({ "n.Rmd": chunk("r make", table) });
  const { session } = await openSession({ after: (end) => endings.push(end) }, project);
  const figures: Figure[] = [];
  const measure = async (name, limit, action) =>
    figures.push({ name, value: await time(action), unit: "ms", limit });
  try {
    assert.equal(await session.runAll(), undefined);
    let view;
    await measure("Open 1,000,000 × 10", 3000, async () => {
      view = await session.viewData(session.variables()[0]);
      endings.push(() => view.dispose());
      await view.rows(0, 100);
    });
    const search = (text) => () => view.rows(0, 100, undefined, { search: text });
    const filters = [
      { column: 1, from: "0", to: "1" },
      { column: 4, levels: ["a", "b"] },
      { column: 7, from: "2021-01-01" },
    ];
    const sortBy = (column) => () => view.rows(0, 100, { column, isDescending: true });
    await measure("Scroll to the middle", 50, () => view.rows(500_000, 100));
    await measure("Search for a word", 1500, search("dakota"));
    await measure("Search for another word", 500, search("key-00123"));
    await measure("Search for a number", 1500, search("123456"));
    await measure("Search for another number", 1000, search("0.25"));
    await measure("Filter three columns", 500, () => view.rows(0, 100, undefined, { filters }));
    await measure("Sort by numbers", 500, sortBy(1));
    await measure("Sort by distinct texts", 1500, sortBy(6));
    await measure("Summarise numbers", 500, () => view.summarise(1));
    await measure("Summarise distinct texts", 500, () => view.summarise(6));
    return figures;
  } finally {
    await Promise.all(endings.map((end) => end()));
  }
}
