// `{python}` chunks, through reticulate.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../../support/project";
import { openSession } from "../../../support/session";
import { buildAlike, knitrs, refusal } from "./support";

process.env.RETICULATE_PYTHON ??= "/usr/bin/python3";

const plot = ["import matplotlib.pyplot as plt", "plt.plot([1, y])", "plt.show()"];
const notebook = [
  chunk("r start", "x <- 6"),
  chunk("python compute", "y = r.x * 7"),
  chunk("python show", "print(y)", ...plot),
  chunk("python tolerated, error=TRUE", "1 / 0"),
  chunk("r back", "reticulate::py$y + 1"),
].join("");

for (const [which, env] of knitrs) {
  test(`state, values and figures are as with the ${which} knitr`, async () => {
    const { oracle, cached, fresh, markdown } = await buildAlike({ "n.Rmd": notebook }, env);
    assert.match(markdown, /## 42.0[^]*figure\/show-1.png[^]*ZeroDivisionError[^]*\[1\] 43/);
    for (const project of [cached, fresh])
      assert.equal(project.read("figure/show-1.png"), oracle.read("figure/show-1.png"));
  });
}

test("an error is at its line", async () => {
  const failure = (...code: string[]): Promise<string> =>
    refusal(makeProject({ "n.Rmd": `Text\n\n${chunk("python", ...code)}` }), {});
  const [raised, syntax] = await Promise.all([
    failure("a = 1", "for b in [1, 0]:", "  c = 2", "  a / b", "d = 3"),
    failure("a = 1", "b = = 2", "c = 3"),
  ]);
  assert.match(raised, /n.Rmd:7: ZeroDivisionError: division by zero/);
  assert.match(syntax, /n.Rmd:5: .*invalid syntax/);
});

test("a live session shows Python's items, and follows edits", async (context) => {
  const project = makeProject({ "n.Rmd": notebook });
  const { run, view, printed, edit } = await openSession(context, project);
  const expectAfter = async (label: string, text: string): Promise<void> => {
    assert.equal(await run(label), undefined);
    assert.equal(printed(label), text);
  };
  await expectAfter("show", "42.0");
  const { items, figures } = view("show").output;
  assert.deepEqual(
    items.map(({ kind }) => kind),
    ["text", "figure"],
  );
  assert.deepEqual(
    figures.map(({ path }) => path),
    ["figure/n.Rmd/show-1.png"],
  );
  assert.ok(!project.exists("figure"), "the figure is not left among the sources");
  await expectAfter("back", "[1] 43");
  assert.equal(view("tolerated").output.items[0].kind, "error");

  await edit("x <- 6", "x <- 2");
  await expectAfter("back", "[1] 15");
  await edit("y = r.x * 7", "z = 1");
  assert.match(String((await run("show"))?.message), /NameError: name 'y' is not defined/);
});
