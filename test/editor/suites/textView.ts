import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { imageWidth } from "../../support/workbench";

const notebook = [
  chunk("r load", 'x <- scan("x.txt", quiet = TRUE)', "sum(x)"),
  chunk("r draw", "plot(x)", "max(x) * 100"),
  chunk("r setup", 'knitr::read_chunk("steps.R")'),
  chunk("r shared"),
  chunk("r count", 'cat("ran\\n", file = "log.txt", append = TRUE)', "length(x)"),
].join("\n");

describe("the text view", () => {
  const project = makeProject({
    "n.Rmd": notebook,
    "x.txt": "1 2 3\n",
    "steps.R": "## ---- shared\ny <- min(x)\ny + 40\n",
    "slow.Rmd":
      chunk("r slow", "{Sys.sleep(2.1)", "1}") + chunk("r flood", 'repeat cat("more\\n")'),
  });
  let page, user;

  before(async () => {
    ({ page, user } = await openInSharedEditor(project.root, {
      "selvage.openPreviewOnRun": false,
      "selvage.liveMode.maxSeconds": 2,
    }));
  });

  const press = (keys) => page.keyboard.press(keys);
  async function type(line, text) {
    await user.goToLine(line);
    await page.keyboard.insertText(text);
  }

  it("shows states and results, with plots on hover", async () => {
    await user.open("n.Rmd");
    await user.mark("{r load}", /^Not run/);
    await user.status("Live: off").waitFor();
    assert.equal(project.exists("log.txt"), false);
    await press("Control+Alt+R");
    await user.mark("{r shared}", /^Up to date · \d/);
    await user.mark("```", /^→ \[1\] 300 · 1 plot/);
    await user.goToLine(9);
    const hover = await user.hover("300");
    assert.ok((await imageWidth(hover.locator("img"))) > 300);
    await press("Escape");
  });

  it("marks edits and changed data downstream, until they are undone or run", async () => {
    await type(2, "x=0;");
    await user.mark("{r load}", /^Stale.*changed/);
    await user.mark("{r draw}", /^Stale/);
    await press("Control+Z");
    await user.mark("{r draw}", /^Up to date/);
    project.write("x.txt", "2 3 4\n");
    await user.mark("{r load}", /^Stale.*x\.txt changed/);
    await user.lens("Run stale").click();
    await user.mark("```", /^→ \[1\] 42/);
    await user.status("Running").waitFor({ state: "hidden" });
  });

  it("steps through statements, in a script too", async () => {
    await user.goToLine(3);
    await press("Control+Enter");
    await user.mark("sum(x)", /^→ \[1\] 9/);
    await user.status("Ln 7,").waitFor();
    await press("Control+Enter");
    await user.mark("plot(x)", /^→ 1 plot/);
    await user.open("steps.R");
    await user.goToLine(3);
    await press("Control+Enter");
    await user.mark("y + 40", /^→ \[1\] 42/);
    await user.command("View: Toggle Panel Visibility");
  });

  it("moves between chunks and splits one", async () => {
    await user.open("n.Rmd");
    await user.goToLine(3);
    await press("Control+Alt+PageDown");
    await user.status("Ln 7,").waitFor();
    await press("Control+Alt+PageUp");
    await user.status("Ln 2,").waitFor();
    await press("ArrowDown");
    await press("Control+Alt+I");
    await user.mark("{r}", /^(Not run|Stale)/);
    await user.status("Ln 6,").waitFor();
    await user.command("File: Revert File");
  });

  it("reruns on a save in live mode, where a newer save supersedes the run", async () => {
    await user.status("Live: off").click();
    await user.status("Live: on").waitFor();
    await type(3, "Sys.sleep(600); ");
    await press("Control+S");
    await user.mark("{r load}", /^Running/);
    await press("Shift+Home");
    await page.keyboard.insertText("x <- x * 2; ");
    await press("Control+S");
    await user.mark("```", /^→ \[1\] 44/);
    await user.mark("{r load}", /^Up to date/);
    await user.status("Running").waitFor({ state: "hidden" });
    assert.equal(project.read("log.txt"), "ran\n".repeat(3));
  });

  it("caps a flood, which the progress notification cancels", async () => {
    await user.open("slow.Rmd");
    await user.mark("{r slow}", /^Not run/);
    await press("Control+Alt+R");
    await user.mark("```", /output is capped/);
    await user.goToLine(7);
    await user.hover(/The output is capped.*more/s);
    await user.notification("running flood").getByRole("button", { name: "Cancel" }).click();
    await user.mark("{r flood}", /^Interrupted/);
  });

  it("leaves a slow chunk waiting for a click", async () => {
    await type(6, "# ");
    await type(3, "76 + ");
    await press("Control+S");
    await user.mark("{r slow}", /waits for a click/);
    await user.lens("Waiting: run now").click();
    await user.mark("```", /^→ \[1\] 77/);
    await user.status("Live: on").click();
    await user.status("Live: off").waitFor();
  });

  it("opens the walkthrough", async () => {
    await user.command("Selvage: Getting started");
    await page.getByText("See what is stale").first().waitFor();
  });
});
