import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const code = String.raw`
d <- data.frame(
  n = c(3.14159265, 42.5, 142, -42, NA, 0.1 + 0.2),
  text = c("a.c", "ABC", "École", "\"); stop('x') \\E [", NA, "NA"),
  group = factor(c("lo", "hi", "lo", NA, "hi", "lo"), c("lo", "hi", "unused")),
  day = as.Date("2024-01-30") + c(0:4, NA),
  at = as.POSIXct("2024-03-30 23:30:15", tz = "Europe/Paris") + 3600 * c(0, 1, 23, 24, NA, 48),
  ok = c(TRUE, FALSE, NA, TRUE, TRUE, FALSE),
  row.names = c("r1", "r2", "r3", "r4", "r5", "Zebra")
)
d$cells <- list(1, 1:2, NULL, "a", NA, mean)
d$pair <- matrix(7001:7012, 6)
d$odd <- c("bad\xff", iconv("café", "UTF-8", "latin1"), strrep("w", 600), "", "", "")
d$large <- c(123456789012, 1e-9, Inf, NaN, 2 / 3, 1e5)
d$wait <- as.difftime(1:6 * 100, units = "mins")
d$none <- NA_real_
packaged <- data.frame(id = bit64::as.integer64(2)^60 + c(2, 1, 3), span = lubridate::days(1:3))
empty <- d[0, ]
m <- matrix(c(9, 8, 7, 6), 2)
`;
const [N, TEXT, GROUP, DAY, AT, OK, CELLS, PAIR, ODD, LARGE, WAIT, NONE] = Array(12).keys();

describe("the data grid's table", () => {
  const endings = [];
  let open, view;
  const rows = async (selection, sorting?) =>
    (await view.rows(0, 10, sorting, selection)).rowNames.join(" ");
  const filtered = (column, filter) => rows({ filters: [{ column, ...filter }] });

  before(async () => {
    const project = makeProject({ "n.Rmd": chunk("r make", code) });
    const { session } = await openSession({ after: (end) => endings.push(end) }, project);
    assert.equal(await session.runAll(), undefined);
    open = async (wanted) => {
      const opened = await session.viewData(
        session.variables().find(({ name }) => name === wanted),
      );
      endings.push(() => opened.dispose());
      return opened;
    };
    view = await open("d");
  });
  after(() => Promise.all(endings.map((end) => end())));

  it("shows each kind of column", async () => {
    assert.equal(
      view.outline.columns.map(({ kind }) => kind).join(" "),
      "number text levels date time levels nested nested text number number number",
    );
    const cells = (await view.rows(0, 10)).columns.map((column) => column.cells);
    assert.deepEqual(cells[N], ["3.141593", "42.5", "142", "-42", null, "0.3"]);
    assert.deepEqual(cells[TEXT].slice(4), [null, "NA"]);
    assert.deepEqual(cells[LARGE], ["123456789012", "1e-09", "Inf", "NaN", "0.6666667", "100000"]);
    assert.deepEqual(cells[ODD].slice(0, 3), ["bad<ff>", "café", `${"w".repeat(500)}…`]);
    assert.deepEqual(
      [AT, CELLS, PAIR, WAIT].map((column) => cells[column][1]),
      ["2024-03-31 00:30:15", "<integer [2]>", "<2 columns>", "200 mins"],
    );
  });

  it("searches every column and the row names, taking text as text", async () => {
    const cases = {
      "a.c": "r1",
      abc: "r2",
      éCOLE: "r3",
      CAFÉ: "r2",
      "\"); stop('x') \\E [": "r4",
      ".*": "",
      zebra: "Zebra",
      NA: "Zebra",
      false: "r2 Zebra",
      "42": "r2",
      "-42": "r4",
      "3.14": "r1",
      "3.141593": "r1",
      "1e-9": "r2",
      "2024-02-01": "r3",
      "03-31 00:30": "r2",
      "23:30": "r1 r3",
      " ": "r1 r2 r3 r4 r5 Zebra",
    };
    for (const [search, found] of Object.entries(cases))
      assert.equal(await rows({ search }), found, search);
  });

  it("filters by text, levels, ranges and missing values", async () => {
    assert.equal(await filtered(TEXT, { contains: "C" }), "r1 r2 r3");
    assert.equal(await filtered(TEXT, { levels: ["NA", "École"] }), "r3 Zebra");
    assert.equal(await filtered(GROUP, { levels: ["hi"] }), "r2 r5");
    assert.equal(await filtered(OK, { levels: ["FALSE"] }), "r2 Zebra");
    assert.equal(await filtered(N, { from: "-42", to: "42.5" }), "r1 r2 r4 Zebra");
    assert.equal(await filtered(DAY, { from: "2024-01-31", to: "2024-02-01" }), "r2 r3");
    // The clocks went forward on that day.
    assert.equal(await filtered(AT, { from: "2024-03-31", to: "2024-03-31" }), "r2 r3");
    assert.equal(await filtered(AT, { to: "2024-03-30 23:30" }), "r1");
    assert.equal(await filtered(GROUP, { missing: "only" }), "r4");
    assert.equal(await filtered(LARGE, { missing: "hidden" }), "r1 r2 r3 r5 Zebra");
  });

  it("names a bound that it cannot read, and goes on", async () => {
    await assert.rejects(filtered(N, { from: "1 + 1" }), /on n needs a number.*"1 \+ 1"/);
    await assert.rejects(filtered(DAY, { to: "2024-02-30" }), /on day needs a date/);
    await assert.rejects(filtered(AT, { to: "2024-02-01 25:00" }), /on at needs a date or time/);
    assert.equal(await filtered(N, { from: "100" }), "r3");
  });

  it("sorts what the search and filters leave, with missing values last", async () => {
    const down = (column) => ({ column, isDescending: true });
    assert.equal(await rows({}, down(N)), "r3 r2 r1 Zebra r4 r5");
    assert.equal(await rows({}, down(GROUP)), "r2 r5 r1 r3 Zebra r4");
    assert.equal(await rows({}, down(ODD)), "r3 r2 r1 r4 r5 Zebra");
    const selection = { search: "lo", filters: [{ column: N, from: "1" }] };
    assert.equal(await rows(selection, down(N)), "r3 r1");
    const page = await view.rows(1, 1, down(N), selection);
    assert.deepEqual([page.rowNames, page.rowCount], [["r1"], 2]);
  });

  it("summarises a column under the other columns' filters", async () => {
    const filters = [{ column: GROUP, levels: ["lo"] }];
    const numbers = await view.summarise(WAIT, { filters });
    assert.deepEqual(numbers.statistics, {
      minimum: "100",
      lowerQuartile: "200",
      median: "300",
      upperQuartile: "450",
      maximum: "600",
      mean: "333.3333",
      deviation: "251.6611",
    });
    assert.deepEqual(
      numbers.histogram.flatMap((count, bar) => (count ? bar : [])),
      [0, 9, 23],
    );
    assert.deepEqual(await view.summarise(GROUP, { filters }), {
      rowCount: 6,
      missingCount: 1,
      distinctCount: 2,
      levels: [
        { text: "lo", count: 3 },
        { text: "hi", count: 2 },
        { text: "unused", count: 0 },
      ],
    });
    assert.equal((await view.summarise(DAY)).statistics.median, "2024-02-01");
    assert.equal((await view.summarise(AT)).statistics.minimum, "2024-03-30 23:30:15");
    assert.equal((await view.summarise(LARGE)).statistics.maximum, "Inf");
    assert.deepEqual(await view.summarise(NONE), {
      rowCount: 6,
      missingCount: 6,
      distinctCount: 0,
    });
  });

  it("tells apart values that only their packages can", async () => {
    const packaged = await open("packaged");
    const names = async (sorting, search) =>
      (await packaged.rows(0, 3, sorting, { search })).rowNames.join(" ");
    assert.equal(await names({ column: 0, isDescending: true }, ""), "3 1 2");
    assert.equal(await names(undefined, "1152921504606846977"), "2");
    assert.equal(await names(undefined, "3d"), "3");
  });

  it("takes a matrix, and a table with no rows", async () => {
    const [matrix, empty] = await Promise.all([open("m"), open("empty")]);
    const page = await matrix.rows(0, 10, undefined, { search: "6" });
    assert.deepEqual([page.rowNames, page.columns[1].name], [["2"], "[,2]"]);
    for (const column of empty.outline.columns.keys()) {
      const selection = { search: "1", filters: [{ column, missing: "hidden" }] };
      assert.equal((await empty.rows(0, 10, undefined, selection)).rowCount, 0);
      assert.equal((await empty.summarise(column)).rowCount, 0);
    }
  });
});
