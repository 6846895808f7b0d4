// Must be the first suite of its window, since it begins before Selvage has started.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { imageWidth } from "../../support/workbench";

test("plain Markdown does not start Selvage, and the links of its page work", async () => {
  const project = makeProject({ "notes.md": "# Notes\n" }, "plain");
  const { page, user } = await openInSharedEditor(project.root);
  await user.open("notes.md");
  await user.command("Developer: Show Running Extensions");
  const running = page.locator(".runtime-extensions-editor");
  await running.getByText("Markdown Language Features").waitFor();
  assert.equal(await running.getByText("Selvage").count(), 0);
  await page.keyboard.press("Escape");
  await running.waitFor({ state: "hidden" });

  await user.command("View: Show Extensions");
  await page.locator(".extension-list-item", { hasText: "Selvage" }).first().click();
  await page.locator(".extension-editor .preview", { hasText: "Preview" }).waitFor();
  const readme = user.frame();
  await readme.getByRole("link", { name: "Troubleshooting" }).first().click();
  const heading = readme.getByRole("heading", { name: "Troubleshooting", exact: true });
  assert.ok(await heading.evaluate((at) => Math.abs(at.getBoundingClientRect().top) < 200));
  // VS Code takes the address from a link or picture that it will not follow.
  const broken = await readme.locator("a:not([id]), img").evaluateAll((all) =>
    all
      .filter((element) => {
        const target = element.getAttribute("href") ?? "";
        return !target.startsWith("https:") && !document.getElementById(target.slice(1));
      })
      .map((element) => element.outerHTML),
  );
  assert.deepEqual(broken, []);
});

test("a notebook that is taken for Markdown starts Selvage, whose doctor and manual work", async () => {
  const project = makeProject({ "claimed.Rmd": chunk("r", "1") }, "other-language");
  const { page, user } = await openInSharedEditor(project.root, {
    "files.associations": { "*.Rmd": "markdown" },
    "selvage.r": project.path("<b>no-r"),
  });
  await user.open("claimed.Rmd");
  await user.lens("Run all").waitFor();
  await user.status(/^\s*Markdown\s*$/).waitFor();

  await user.command("Selvage: Doctor");
  const row = (id) => user.frame().locator(`#check-${id}`);
  await user.frame().getByRole("status").getByText("1 failure").waitFor();
  await row("r").getByText("<b>no-r").waitFor();
  await row("git").getByRole("img", { name: "Passed" }).waitFor();
  await row("r").getByRole("button", { name: "Select R" }).click();
  await user.pick("Automatic");
  await row("knitr").getByRole("img", { name: "Passed" }).waitFor();
  await user.command("View: Close All Editor Groups");

  await user.command("Selvage: Open manual");
  assert.ok((await imageWidth(user.frame().getByAltText("A notebook's text"))) > 1000);
  await user.frame().getByRole("link", { name: "Getting started" }).first().click();
  await page.locator(".tab", { hasText: "getting-started.md" }).waitFor();
  await user.frame().getByRole("heading", { name: "2. Make a project" }).waitFor();
});
