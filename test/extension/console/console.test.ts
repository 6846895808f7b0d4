import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Console } from "../../../extension/console/console";
import { Place } from "../../../extension/console/place";
import { findStatement } from "../../../extension/console/statements";
import { DataView } from "../../../extension/run/dataView";
import { NotebookSession } from "../../../extension/run/session";
import { diskFiles } from "../../../server/document/files";
import { loadRParser } from "../../../server/document/rParser";
import { chunk, cliPath, makeProject } from "../../support/project";

const home = makeProject();
const notebook = [
  chunk("r setup", "options(digits = 4)", "library(splines)", "x <- 1"),
  chunk("r slow", 'cat("ran\\n", file = stderr())', "x <- x + 1", "dose_total <- runif(1)"),
  chunk(
    "r classes",
    'setClass("Pair", representation(n = "numeric"))',
    'doc <- xml2::read_xml("<a/>")',
  ),
  chunk("r last", "x <- 3"),
].join("\n");

function pipe(project, args, input, env = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cliPath, "console", ...args], {
    ...{ input, cwd: project.root, encoding: "utf8" },
    env: { ...process.env, HOME: home.root, ...env },
  });
  return { status, stderr, values: stdout.match(/(?<=\[1\] ).*/g), stdout };
}

const project = makeProject({ "in/a.Rmd": notebook });

test("a console has the state at its chunk, runs nothing again, and changes no result", () => {
  const first = pipe(project, ["in/a.Rmd"], 'x\nnew("Pair", n = 7)@n\nxml2::xml_name(doc)\n');
  assert.deepEqual(first.values, ["3", "7", '"a"']);
  assert.match(first.stderr, /Running slow[^]*The state of a\.Rmd, at its end/);

  const code = [
    "x\npi\nsearch()[2]\nbasename(getwd())\ninteractive()\nis.null(getOption('knitr.in.progress'))",
    'x <- 99; readline("Who? ")\nme',
    'f <- function(k) {\n  browser()\n  stop("no")\n}\nf(5)\nk\nc\nlength(.traceback())',
  ];
  const second = pipe(project, ["in/a.Rmd", "--at", "slow"], `${code.join("\n")}\n`);
  assert.deepEqual(second.values, [
    "2",
    "3.142",
    '"package:splines"',
    '"in"',
    "TRUE",
    "TRUE",
    '"me"',
    "5",
    "2",
  ]);
  assert.doesNotMatch(second.stderr, /Running|ran/);
  assert.deepEqual(pipe(project, ["in/a.Rmd", "--at", "slow"], "x\nq(status = 3)\n").values, ["2"]);
  assert.equal(pipe(project, ["in/a.Rmd", "--at", "none"], "").status, 2);
});

test("in a terminal it has completion, history and interrupt, and is told when it is stale", async () => {
  const edit = 'writeLines(sub("x <- 1", "x <- 10", readLines("a.Rmd")), "a.Rmd")';
  const steps = [
    ["> ", "dose_t\t"],
    ["otal", " < 1\n"],
    ["TRUE", "{ cat('wai', 'ting', sep = ''); Sys.sleep(60) }\n"],
    ["waiting", "\x03"],
    ["> ", `${edit}\n`],
    ["this state is stale", "selvage_refresh()\n"],
    ["The state of", "x + 100\n"],
    ["[1] 111", "\x1b[A\x1b[A"],
    ["writeLines", "\x15q()\n"],
  ];
  const script = path.join(__dirname, "terminal.py");
  const command = [process.execPath, cliPath, "console", "in/a.Rmd", "--at", "slow"];
  const { code, stderr } = await project.run(
    "python3",
    [script, JSON.stringify(steps), ...command],
    { HOME: home.root },
  );
  assert.equal(code, 0, stderr);
});

test("below a failed chunk it holds what does not depend on that, also in the bundled R", () => {
  const failing = makeProject({
    "a.Rmd":
      chunk("r one", "x <- 1") + chunk("r bad", 'x <- 2; stop("no")') + chunk("r two", "y <- x"),
  });
  for (const env of [{}, { SELVAGE_R: "embedded" }]) {
    const { values, stdout, stderr } = pipe(
      failing,
      ["a.Rmd"],
      'stop("oops")\nx +\n 4\nexists("y")\n',
      env,
    );
    assert.deepEqual(values, ["5", "FALSE"]);
    assert.match(
      stdout + stderr,
      /Failed, and left out: chunk "bad"\.\nNot run, and left out: chunk "two"/,
    );
  }
});

test("plots, tables and help go to the views that it is given", async () => {
  const own = makeProject({ "a.Rmd": chunk("r", "d <- cars") });
  const session = await NotebookSession.open(own.path("a.Rmd"), { files: diskFiles });
  await session.runAll();
  const seen = [];
  let child, onHelp;
  const helped = new Promise((resolve) => (onHelp = resolve));
  const opened = await Console.open(new Place(session), {
    terminal: {
      isPiped: true,
      launch(command, args, { directory, variables }) {
        child = spawn(command, args, { cwd: directory, env: variables });
        return {
          ended: new Promise((resolve) => child.once("exit", resolve)),
          stop: () => child.kill(),
        };
      },
    },
    views: { plot: (plot) => seen.push(plot), table: (table) => seen.push(table), help: onHelp },
  });
  child.stdin.write("for (i in 1:2) plot(i)\nabline(h = 2)\n1\nView(d[1:3, ])\n?median\n");
  assert.deepEqual(await helped, { topic: "median", package: "stats" });
  assert.equal(opened.lastStatement, "View(d[1:3, ])");
  assert.deepEqual(
    seen.map((each) => each.name ?? each.isNewPage),
    [true, true, false, "d[1:3, ]"],
  );
  assert.equal(fs.readFileSync(seen[0].image).toString("latin1", 1, 4), "PNG");
  const view = await DataView.open(seen[3].name, seen[3].files, session.notebook.project);
  assert.equal((await view.rows(0, 10)).rowCount, 3);
  child.stdin.end();
  await Promise.all([opened.ended, view.dispose(), session.dispose()]);
  assert.ok(!own.exists("Rplots.pdf"));
});

test("a script's statement is the whole of the one at the cursor, or else the next", async () => {
  await loadRParser();
  const text = "# note\nd |>\n  head(); 2\n\n3\n";
  for (const line of [0, 1, 2]) {
    const { start, end, next } = findStatement(text, line);
    assert.deepEqual([text.slice(start, end), text[next]], ["d |>\n  head(); 2", "3"]);
  }
  assert.equal(findStatement(text, 5), undefined);
});
