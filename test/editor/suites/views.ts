import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { isRunning, until } from "../../support/processes";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

describe("variables, the grid and the graph", () => {
  const project = makeProject({
    "views.Rmd": [
      chunk("r load", 'x <- scan("x.txt", quiet = TRUE)', 'source("f.R")'),
      chunk("r table", 'big <- data.frame(id = 1:1e6, note = c("<b>a</b>", NA))'),
      chunk("r total", "total <- f(x) + nrow(big)", 'parts <- list(a = "one", list(b = 2.5))'),
    ].join("\n"),
    "x.txt": "1 2 3\n",
    "f.R": "f <- function(x) sum(x)\n",
    ".Rprofile": 'if (file.exists("spy")) cat(Sys.getpid(), file = "pid")\n',
  });
  let page, user;
  const variable = (text) => page.locator(".sidebar .monaco-list-row", { hasText: text });

  before(async () => {
    ({ page, user } = await openInSharedEditor(project.root, {
      "selvage.openPreviewOnRun": false,
    }));
    await user.open("views.Rmd");
  });

  it("lists variables, and goes to their chunks", async () => {
    await user.command("Selvage: Show variables");
    await user.command("Selvage: Run all");
    await variable("1000006 · numeric [1] · total").click();
    await user.status("Ln 10,").waitFor();
  });

  it("unfolds a list", async () => {
    await variable("list [2] · total").locator(".monaco-tl-twistie").click();
    await variable('"one" · character [1]').waitFor();
    await variable("[[2]]").click();
    await variable("2.5 · numeric [1]").waitFor();
  });

  it("searches and sorts a million rows, and ends its R with the tab", async () => {
    project.write("spy", "");
    await variable("data.frame 1,000,000 × 2").hover();
    await variable("data.frame").getByRole("button", { name: "View data" }).click();
    const grid = user.frame();
    const firstId = (text) => grid.locator('[row-index="0"] [col-id="0"]').getByText(text);
    await grid.getByText("1,000,000 rows · 2 columns").waitFor();
    assert.equal(await grid.locator(".missing").first().textContent(), "NA");
    await grid.getByText("<b>a</b>").first().click();
    await page.keyboard.press("Control+f");
    await page.keyboard.type("<b>");
    await grid.getByText("500,000 of 1,000,000 rows").waitFor();
    await grid.getByTitle("id", { exact: true }).click();
    await grid.locator('[aria-sort="ascending"]').waitFor();
    await page.keyboard.press("Enter");
    await firstId("999999").waitFor();
    await grid.getByRole("button", { name: "Summarise and filter id" }).click();
    await grid.getByText("Lower quartile").waitFor();
    assert.equal(await variable("data.frame").count(), 1);
    const pid = Number(project.read("pid"));
    assert.ok(isRunning(pid));
    await user.tab("big").click({ button: "middle" });
    await until(() => !isRunning(pid));
  });

  it("keeps the graph up to date, and goes to the source by keyboard", async () => {
    await user.command("Selvage: Show graph");
    const node = (label, state) =>
      user.frame().locator(`.node[data-state="${state}"]`, { hasText: label });
    await node("x.txt", "data").waitFor();
    await node("f.R", "script").waitFor();
    project.write("x.txt", "4 5\n");
    await node("load", "stale").waitFor();
    await variable("Stale · 1 2 3 · numeric [3] · load").waitFor();
    // The key is lost if it comes between two drawings.
    await until(async () => {
      await node("load", "stale").press("Enter");
      return user.status("Ln 1,").isVisible();
    });
  });
});
