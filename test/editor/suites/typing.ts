import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { findR } from "../../../extension/kernels/findR";
import { makeProject, repositoryRoot } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

it("types and formats R in a notebook's text, a cell and a script", async () => {
  const library = path.join(repositoryRoot, ".tools/r-styler");
  const project = makeProject({
    "text.Rmd": "Prose\n\n```{r}\n\n```\n\n```{r}\nz=1\n```\n\n```{r}\nz=*\n```\n",
    "typed.Rmd": "```{r}\na %>% b\n```\n\n```{r}\n#| echo: false\nfirst=1\n```\n",
    "script.R": "",
    "with-styler": `#!/bin/sh\nR_LIBS='${library}' exec '${findR()}' "$@"\n`,
  });
  fs.chmodSync(project.path("with-styler"), 0o755);
  const { page, user } = await openInSharedEditor(project.root, {
    "selvage.r": project.path("with-styler"),
    "selvage.formatter": "styler",
    "editor.acceptSuggestionOnEnter": "off",
  });
  const { keyboard } = page;
  const line = (text) => page.locator(".view-line:visible", { hasText: text }).first();
  const press = async (key, shown) => {
    await keyboard.press(key);
    await line(shown).waitFor();
  };
  const cursorAt = (place) => user.status(place).first().waitFor();
  const saves = async (file, expected) => {
    // A busy browser can lose the key.
    for (let tries = 0; tries < 600 && project.read(file) !== expected; tries++) {
      if (tries % 30 === 0) await keyboard.press("Control+S");
      await page.waitForTimeout(100);
    }
    assert.equal(project.read(file), expected);
  };

  await user.open("text.Rmd");
  await page.locator(".view-overlays .cdr[class*=TextEditorDecorationType]").first().waitFor();
  await keyboard.press("End");
  await keyboard.type(" of the '90s");
  await press("Control+Shift+C", "<!--");
  await user.goToLine(4);
  await keyboard.type("x");
  await press("Alt+-", /x\s<-/);
  await keyboard.type('c("a');
  await keyboard.press("End");
  await press("Control+Shift+M", "|>");
  await keyboard.press("Enter");
  await cursorAt("Ln 5, Col 3");
  // Without a pause, so that the indent has to catch up.
  await keyboard.type("rev() |>\nsort()\ny");
  await cursorAt("Ln 7, Col 2");
  await press("Control+Shift+C", /#\sy/);
  const text = (pipe, assignment) =>
    `<!-- Prose of the '90s -->\n\n\`\`\`{r}\nx <- c("a") ${pipe}\n  rev() |>\n  sort()\n# y\n\`\`\`\n\n` +
    `\`\`\`{r}\n${assignment}\n\`\`\`\n\n\`\`\`{r}\nz=*\n\`\`\`\n`;
  await saves("text.Rmd", text("|> ", "z=1"));
  await user.command("Format Document");
  await user.notification(/line 15 \(it does not parse\)/).waitFor();
  await line(/z\s<-\s1/).waitFor();
  await saves("text.Rmd", text("|>", "z <- 1"));

  await user.open("script.R");
  await keyboard.type("p +\nq\nr");
  await cursorAt("Ln 3, Col 2");
  await press("Alt+-", /r\s<-/);
  await saves("script.R", "p +\n  q\nr <- ");

  await user.open("typed.Rmd");
  await page.getByRole("button", { name: /^Open as notebook/i }).click();
  await page.locator(".notebookOverlay .view-line", { hasText: "first" }).click();
  await keyboard.press("End");
  await user.command("Format Cell");
  await line(/first\s<-\s1/).click();
  await keyboard.press("End");
  await keyboard.type(" + c('a");
  await keyboard.press("End");
  await press("Control+Shift+M", /\)\s%>%/);
  await keyboard.type("\nf");
  await line(/^\s\sf/).waitFor();
  await press("Control+Shift+C", /#\sf/);
  await saves(
    "typed.Rmd",
    "```{r}\na %>% b\n```\n\n```{r}\n#| echo: false\nfirst <- 1 + c('a') %>% \n  # f\n```\n",
  );
});
