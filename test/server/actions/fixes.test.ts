import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk } from "../../support/project";
import { serveCases } from "./support";

const one = (header) => chunk(header, "1");
const code = (line) => chunk("r", line);
const reading = code('knitr::read_chunk("code/shared.R")');
const others = {
  "code/shared.R": "## ---- model\n1\n",
  "parts/intro.Rmd": "Hi\n",
  "data/x.csv": "a\n",
  ".here": "",
};

// The problem's code, the text before its first fix, and the text after.
const cases = [
  [
    "duplicate-label",
    one("r a") + one("r a-2") + one("r a"),
    one("r a") + one("r a-2") + one("r a-3"),
  ],
  [
    "unclosed-fence",
    "🎉\r\n```{r}\r\nx <- 1\r\n\r\nx\r\n\r\n# Title\r\n\r\nSome more words\r\n",
    "🎉\r\n```{r}\r\nx <- 1\r\n\r\nx\r\n```\r\n\r\n# Title\r\n\r\nSome more words\r\n",
  ],
  ["unclosed-fence", "  ````{r}\n  1", "  ````{r}\n  1\n  ````"],
  ["mismatched-fence", "\n```{r}\n1\n````\n", "\n```{r}\n1\n```\n"],
  [
    "option-comment-space",
    chunk("r", "#|echo: false", "#|eval: true", "1"),
    chunk("r", "#| echo: false", "#| eval: true", "1"),
  ],
  ["bad-option", one('r a, fig.cap="b c=d" echo=FALSE'), one('r a, fig.cap="b c=d", echo=FALSE')],
  ["bad-option", one("r a, out.width=50%"), one('r a, out.width="50%"')],
  ["bad-option", one('r a, fig.cap="Hi'), one('r a, fig.cap="Hi"')],
  ["bad-option", one("r Bob's"), one(`r "Bob's"`)],
  ["missing-script", code('source("code/shard.R")'), code('source("code/shared.R")')],
  ["missing-script", code('source(file.path("R", "shared.R"))'), code('source("code/shared.R")')],
  ["missing-script", code('source("R/brand-new.R")'), code('source("R/brand-new.R")')],
  ["missing-child", chunk('r, child="intro.Rmd"'), chunk('r, child="parts/intro.Rmd"')],
  ["unknown-label", reading + chunk("r modle"), reading + chunk("r model")],
  ["unknown-option", one("r, ecoh=FALSE"), one("r, echo=FALSE")],
  ["unknown-option", one('r, results="hid"'), one('r, results="hide"')],
  ["unknown-option", one("r, echo=false"), one("r, echo=FALSE")],
  ["unknown-option", chunk("r", "#| fig-widht: 3", "1"), chunk("r", "#| fig-width: 3", "1")],
  [
    "absolute-path",
    code('"🎉"; read.csv("ROOT/data/x.csv")'),
    code('"🎉"; read.csv("data/x.csv")'),
  ],
  [
    "absolute-path",
    code('f <- "C:\\\\Users\\\\me\\\\NAME\\\\data\\\\x.csv"'),
    code('f <- "data/x.csv"'),
  ],
  ["absolute-path", code('f <- "~/elsewhere/NAME/data/"'), code('f <- "data/"')],
  ["absolute-path", chunk('r, child="ROOT/parts/intro.Rmd"'), chunk('r, child="parts/intro.Rmd"')],
  [
    "missing-script",
    chunk("r", "#| file: /home/me/NAME/code/shared.R"),
    chunk("r", "#| file: code/shared.R"),
  ],
  [
    "absolute-path",
    chunk("r", "#| child: ['ROOT/parts/intro.Rmd']"),
    chunk("r", '#| child: ["parts/intro.Rmd"]'),
  ],
  [
    "absolute-path",
    chunk('r, code=readLines("ROOT/code/shared.R")'),
    chunk('r, code=readLines("code/shared.R")'),
  ],
];

const harmless =
  code("knitr::knit_hooks$set(echo2 = function(...) NULL)") +
  one('r, echo2=TRUE, small.mar=TRUE, time_it=TRUE, dev="pngs", results="hold"') +
  chunk(
    "r",
    'x <- "a"',
    'gsub("/home/me/", "", x)',
    'strsplit(x, "/")',
    'paste0(x, "/tmp/out.csv")',
    'u <- "https://example.org/home/a"',
    'route <- "/api/v1"',
    'f <- "~ a/b"',
    'p <- "/home/.*"',
    'sink("/dev/null")',
    '# "/home/me/x"',
  );

test("quick fixes", async (context) => {
  const server = await serveCases(
    context,
    [...cases, harmless, "outside"].map(() => others),
  );
  for (const [index, [problem, before, after]] of cases.entries()) {
    await context.test(`${problem}: ${JSON.stringify(before)}`, async () => {
      const file = `${index}/n.Rmd`;
      const text = before
        .replace("ROOT", server.project.path(`${index}`))
        .replace("NAME", `${index}`);
      const found = await server.problems(file, text);
      const fixes = await server.fixes(
        file,
        found.find(({ code }) => code === problem),
      );
      await server.apply(fixes.find(({ diagnostics }) => diagnostics[0].code === problem));
      assert.equal(server.project.read(file), after);
      assert.deepEqual(await server.problems(file), []);
    });
  }
  await context.test("patterns, addresses and the options of hooks are no problems", async () => {
    assert.deepEqual(await server.problems(`${cases.length}/n.Rmd`, harmless), []);
  });
  await context.test("a path outside the project is a warning without a fix", async () => {
    const file = `${cases.length + 1}/n.Rmd`;
    const [problem] = await server.problems(file, code('read.csv("/data/shared/x.csv")'));
    assert.deepEqual([problem.code, problem.severity], ["absolute-path", 2]);
    assert.deepEqual(await server.fixes(file, problem), []);
  });
});
