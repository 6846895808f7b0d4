import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { makeProject, repositoryRoot } from "./project";

/** A scratch copy of examples/, with `files` added. */
export function exampleProject(files = {}, name = "") {
  const project = makeProject(files, name);
  fs.cpSync(path.join(repositoryRoot, "examples"), project.root, { recursive: true });
  return project;
}

/** What a user does and sees in VS Code. Every action waits for its own effect. */
export function workbench(page: Page) {
  const quickInput = page.locator(".quick-input-widget");
  const frame = (index = 0) =>
    page.locator("iframe.webview:visible").nth(index).contentFrame().frameLocator("#active-frame");
  const tab = (name: string) => page.locator(`.tab[aria-label^="${name}"]`);

  const row = (label: string | RegExp) =>
    quickInput.locator(".monaco-list-row .monaco-icon-name-container", { hasText: label }).first();
  const pick = (label: string | RegExp) => row(label).click();

  async function enter(text: string) {
    // By mouse, since keys sent to a webview may never reach the workbench.
    if (!(await quickInput.isVisible()))
      await page.locator(".command-center-center").first().click();
    await quickInput.locator("input").first().fill(text, { timeout: 3000 });
  }

  async function search(text: string, label: string | RegExp) {
    // A webview that finishes loading takes the focus, which closes the search; hence the retries.
    for (let attempt = 1; ; attempt++) {
      try {
        await enter(text);
        await row(label).waitFor({ timeout: 2000 * attempt });
        break;
      } catch (error) {
        if (attempt === 8) throw error;
      }
    }
    // If it closes now, the one click waits for it to open again, so no command runs twice.
    const picked = pick(label).then(() => true);
    while (!(await Promise.race([picked, sleep(10_000, false, { ref: false })])))
      if (!(await quickInput.isVisible())) await enter(text).catch(() => undefined);
  }

  return {
    tab,
    pick,
    frame,
    command: (title: string) => search(`>${title}`, new RegExp(`^${title}$`)),
    /** Shows the hover at the cursor, and gives it once it holds `text`. */
    async hover(text: string | RegExp) {
      const hover = page.locator(".monaco-editor .monaco-hover:visible", { hasText: text });
      // The tooltip of whatever lies under the mouse, or a redraw, can close it.
      for (let attempt = 1; ; attempt++) {
        await search(">Show or Focus Hover", "Show or Focus Hover");
        try {
          await hover.waitFor({ timeout: 2000 * attempt });
          return hover;
        } catch (error) {
          if (attempt === 7) throw error;
        }
      }
    },
    /** Takes the path within the workspace, since a bare name also finds the figure folder. */
    async open(file: string) {
      const name = path.basename(file);
      const shown = page.locator(`.editor-group-container.active [data-uri$="/${name}"]`);
      // The list of files can change under the click.
      for (let attempt = 1; ; attempt++) {
        await search(file, new RegExp(`^${name}$`));
        try {
          return await shown.waitFor({ timeout: 3000 * attempt });
        } catch (error) {
          if (attempt === 6) throw error;
        }
      }
    },
    async goToLine(line: number) {
      await search(`:${line}`, `line ${line}`);
      await page.locator(".statusbar").getByText(`Ln ${line},`).waitFor();
    },
    /** Answers the input box whose title is `title`. */
    async answer(title: string, text: string) {
      await quickInput.getByText(title, { exact: true }).waitFor();
      await quickInput.locator("input[type=text]").first().fill(text);
      await page.keyboard.press("Enter");
    },
    /** Waits for a line that holds `code` to have text after its end that matches `pattern`. */
    async mark(code: string, pattern: RegExp) {
      await page.waitForFunction(
        ([code, source]) =>
          [...document.querySelectorAll(".view-line")]
            .filter((line) => line.textContent.replaceAll("\u00a0", " ").includes(code))
            .flatMap((line) => [...line.querySelectorAll("span")])
            .some((span) =>
              RegExp(source).test(getComputedStyle(span, "::after").content.slice(1)),
            ),
        [code, pattern.source],
        { polling: 100 },
      );
    },
    lens: (title: string) =>
      page.locator(".codelens-decoration:visible").getByText(title, { exact: true }).first(),
    status: (text: string | RegExp) => page.locator(".statusbar-item", { hasText: text }),
    notification: (text: string | RegExp) =>
      page.locator(".notification-toast", { hasText: text }).first(),
    /** A chunk in the preview, once it is in `state`. */
    chunk: (label: string, state: string) =>
      frame()
        .locator(`.preview-chunk[data-state="${state}"]`)
        .filter({ has: frame().getByRole("button", { name: label, exact: true }) }),
  };
}

/** Waits for an image to load, and gives its width in pixels. Rejects for a broken image. */
export function imageWidth(image) {
  return image.evaluate((element) => element.decode().then(() => element.naturalWidth));
}
