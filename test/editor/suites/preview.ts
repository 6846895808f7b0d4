import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

const section = (n) =>
  `## Part ${n}\n\nText ${n}.\n\n- [Link ${n}][far]\n\n${chunk(`r c${n}`, `x${n} <- ${n}`)}`;
const text = [
  chunk("r slow", "Sys.sleep(0.3)", 'cat(paste("row", 1:3000), sep = "\\n")'),
  ...Array.from({ length: 20 }, (_, n) => section(n)),
  "[far]: https://example.org\n",
].join("\n");
const lineOf = (start) => text.split("\n").indexOf(start) + 1;

async function until(read, holds) {
  for (let attempt = 0; attempt < 150 && !holds(await read()); attempt++) await delay(100);
  const value = await read();
  assert.ok(holds(value), `${holds} fails for ${value}`);
}

describe("the preview", () => {
  const project = makeProject({ "long.Rmd": text });
  let page, user;
  const body = () => user.frame().locator("body");
  const heading = (n) => user.frame().getByRole("heading", { name: `Part ${n}`, exact: true });
  const topOf = (n) => heading(n).evaluate((element) => element.getBoundingClientRect().top);
  const scrollY = () => body().evaluate(() => window.scrollY);
  const editorTop = async () => {
    const numbers = page.locator(".editor-instance .margin-view-overlays .line-numbers");
    return Math.min(...(await numbers.allInnerTexts()).map(Number));
  };

  before(async () => {
    ({ page, user } = await openInSharedEditor(project.root, {
      "editor.quickSuggestions": { other: "off" },
      "selvage.lenses": false,
      "selvage.liveMode.maxSeconds": 0.2,
    }));
    await user.open("long.Rmd");
    await user.command("Selvage: Show preview");
    await heading(19).waitFor();
  });

  it("follows the text, which stays where it was put", async () => {
    await user.goToLine(lineOf("## Part 12"));
    await until(scrollY, (y) => y > 500);
    await delay(500);
    const line = await editorTop();
    const next = Math.ceil((line - lineOf("## Part 0")) / section(0).split("\n").length);
    assert.ok((await topOf(next)) > -40 && (await topOf(next - 1)) < 0);
    await delay(500);
    assert.equal(await editorTop(), line);
  });

  it("leads the text, and is not pulled back", async () => {
    const y = await heading(5).evaluate((element) => {
      window.scrollBy(0, element.getBoundingClientRect().top + 7);
      return window.scrollY;
    });
    await until(editorTop, (line) => Math.abs(line - lineOf("## Part 5")) <= 1);
    await delay(700);
    assert.equal(await scrollY(), y);
  });

  it("keeps its place and its elements through edits above and in view", async () => {
    await user.goToLine(lineOf("Text 6."));
    await delay(500);
    await heading(8).evaluate((element) => element.scrollIntoView());
    await until(editorTop, (line) => Math.abs(line - lineOf("## Part 8")) <= 1);
    const top = await topOf(8);
    const elements = await body().evaluateHandle((root) => [...root.querySelectorAll("main *")]);
    const edited = text.replace("Text 1.", "New.\n\n> Quote\n\nText 1.").replace("k 9]", "k nine]");
    project.write("long.Rmd", edited);
    await user.frame().getByRole("link", { name: "Link nine" }).waitFor();
    await delay(500);
    assert.equal(await elements.evaluate((all) => all.filter((one) => !one.isConnected).length), 0);
    assert.ok(Math.abs((await topOf(8)) - top) < 2, `moved from ${top} to ${await topOf(8)}`);
  });

  it("caps long output, and runs a waiting chunk by keyboard", async () => {
    await user.command("Selvage: Run all");
    await user.chunk("slow", "fresh").getByText("too long to show").waitFor();
    await user.chunk("c19", "fresh").waitFor();
    await user.command("Selvage: Toggle live mode");
    await user.goToLine(2);
    await page.keyboard.type("1; ");
    await user.chunk("slow", "stale").waitFor();
    await page.keyboard.press("ControlOrMeta+s");
    await user.chunk("slow", "stale").getByRole("button", { name: "Run now" }).press("Enter");
    await user.chunk("slow", "fresh").getByText("[1] 1").waitFor();
    await user.command("Selvage: Toggle live mode");
  });
});
