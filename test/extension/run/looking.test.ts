import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { redrawChunk, redrawSelection } from "../../../extension/run/redraw";
import { DataView } from "../../../extension/run/dataView";
import { findSelectedCode } from "../../../extension/run/selection";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

async function open(context, text, files = {}) {
  const project = makeProject({ "n.Rmd": text, ...files });
  const opened = await openSession(context, project);
  const select = (snippet) => {
    const start = project.read("n.Rmd").indexOf(snippet);
    const place = { file: project.path("n.Rmd"), start, end: start };
    return findSelectedCode(opened.session.notebook, place);
  };
  return { ...opened, project, select };
}

test("View() and help open from a selection each time, and never from a chunk", async (context) => {
  const text = [
    chunk("r data", "d <- data.frame(n = 3:1)", "peek <- function(x) utils::View(x, 'Peek')"),
    chunk("r help", "?median"),
    chunk("r table", "View(d)", "peek(d[1, , drop = FALSE])", "nrow(d)", "?nonesuch"),
  ].join("\n");
  // No display for R's own viewer, and no pager.
  const profile = "Sys.setenv(DISPLAY = 'none'); options(pager = function(...) cat('paged'))\n";
  const { session, project, select, run, printed } = await open(context, text, {
    ".Rprofile": profile,
  });
  const step = async (snippet) => {
    const looks = [];
    const viewer = {
      newFolder: () => fs.mkdtempSync(project.path("table")),
      show: (look) => looks.push(look),
    };
    const { output, error } = await session.runSelection(select(snippet), { viewer });
    assert.equal(error, undefined);
    return { looks, text: output.items.map((item) => item.text).join("") };
  };
  const help = { looks: [{ kind: "help", topic: "median", package: "stats" }], text: "" };

  assert.equal(await run("help"), undefined);
  assert.equal(printed("help"), "paged");
  assert.deepEqual(await step("?median"), help);
  assert.deepEqual(await step("?median"), help);

  await step("View(d)");
  const [{ name, files }] = (await step("View(d)")).looks;
  assert.equal(name, "d");
  const grid = await DataView.open(name, files, session.notebook.project);
  context.after(() => grid.dispose());
  assert.deepEqual((await grid.rows(0, 5)).columns[0].cells, ["3", "2", "1"]);

  // Those above the selection neither open nor fail.
  assert.deepEqual(
    (await step("peek(d[")).looks.map(({ name }) => name),
    ["Peek"],
  );
  assert.deepEqual(await step("nrow(d)"), { looks: [], text: "[1] 3\n" });
  assert.match((await step("?nonesuch")).text, /No documentation for .nonesuch/);
  if (process.platform === "linux")
    assert.match((await run("table")).message, /unable to start data viewer/);
});

test("a figure is drawn again as a vector drawing, unless it has changed", async (context) => {
  const text = [
    chunk(
      "r data",
      "x <- 1:3; wide <- 4",
      "knitr::opts_chunk$set(dev.args = list(type = 'cairo'))",
    ),
    chunk("r draw, fig.width=wide, dev='png'", "#| fig.height: 2.5", "plot(x)", "barplot(x)"),
    chunk("r", "plot(x)", "abline(h = 2, col = '#123456')"),
  ].join("\n");
  const { session, view, select, states, edit } = await open(context, text);
  assert.equal(await session.runAll(), undefined);
  const before = [states(), view("draw").output];
  const [points, bars] = view("draw").output.figures;
  const asText = async (drawing) => Buffer.from(await drawing).toString("latin1");

  const svg = await asText(redrawChunk(session, bars, "svg"));
  assert.match(svg, /<svg[^>]* width="288(pt)?" height="180(pt)?"/);
  assert.doesNotMatch(svg, /<image/);
  assert.notEqual(await asText(redrawChunk(session, points, "svg")), svg);
  const [unnamed] = view("unnamed-chunk-1").output.figures;
  const pdf = await asText(redrawChunk(session, unnamed, "pdf"));
  assert.match(pdf, /^%PDF/);
  assert.doesNotMatch(pdf, /Subtype ?\/Image/);
  assert.deepEqual([states(), view("draw").output], before);

  const origin = { selected: select("abline"), blocks: session.notebook.document.blocks };
  const [line] = (await session.runSelection(origin.selected)).output.figures;
  await edit("```{r data", "Some new prose.\n\n```{r data");
  assert.match(
    await asText(redrawSelection(session, origin, line, "svg")),
    /rgb\(7\.0\d*%, ?20\.3/,
  );

  await edit("1:3", "1:4");
  await assert.rejects(redrawChunk(session, bars, "svg"), /no longer gives/);
  await assert.rejects(redrawSelection(session, origin, line, "svg"), /no longer gives/);
});

test("a selection on another device leaves out the statements above it", async (context) => {
  const text = chunk("r fit", "y <- 2", "plot(y)");
  const { session, select } = await open(context, text);
  await session.runSelection(select("plot(y"));
  let starts = 0;
  const draft = { ...select("plot(y"), overrides: { dev: '"svg"' } };
  const { output } = await session.runSelection(draft, { onWait: () => starts++ });
  assert.deepEqual([starts, output.figures[0].path.slice(-4)], [1, ".svg"]);
});
