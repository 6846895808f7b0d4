import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { chromium, type Browser, type Page } from "playwright-core";
import { startCodeServer } from "../../scripts/codeServer";
import { findChromium } from "../../scripts/setup/chromium";
import { vsixPath } from "../../scripts/shell";

export { builtInExtensionsFolder } from "../../scripts/setup/editorHost";

/** Generous, because the editor shares its cores with R and the browser. */
const timeout = 120_000;

/** The browser paints without a GPU, so whatever moves takes time from the tests. */
const quietSettings = {
  "security.workspace.trust.startupPrompt": "never",
  "workbench.reduceMotion": "on",
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
};

/** Rounded corners and shadows are most of the cost of a frame. */
const plainSettings = {
  "workbench.experimental.modernUI": false,
  "workbench.shadows": false,
};

/** Spinners and progress bars would have a frame drawn 60 times a second while R runs. */
function stopEndlessAnimations() {
  addEventListener("animationstart", ({ target }) => {
    for (const animation of target.getAnimations({ subtree: true }))
      if (animation.effect.getTiming().iterations === Infinity) animation.pause();
  });
}

export const windowSize = { width: 1440, height: 900 };

/** Headless Chromium that can reach 127.0.0.1 and nothing else. */
export function launchBrowser(): Promise<Browser> {
  const executablePath = findChromium();
  if (!executablePath) throw new Error("Chromium is not installed. `npm test` installs it.");
  return chromium.launch({
    executablePath,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** Goes through code-server's login page and waits for the workbench. */
export async function logIn(page: Page, url: string, password: string): Promise<void> {
  await page.goto(url, { timeout });
  await page.locator("input[name=password]").fill(password);
  await page.keyboard.press("Enter");
  await page.locator(".monaco-workbench .statusbar").waitFor({ timeout });
}

export interface EditorOptions {
  folder: string;
  env?: NodeJS.ProcessEnv;
  settings?: Record<string, unknown>;
  /** False opens the folder in Restricted Mode. */
  trusted?: boolean;
  extraVsix?: string[];
  /** Gives up VS Code's decoration for speed. */
  plain?: boolean;
}

/** Real VS Code with a new profile and selvage.vsix installed, showing `folder` in Chromium. */
export async function startEditor(
  options: EditorOptions,
): Promise<{ page: Page; profile: string; close(): Promise<void> }> {
  if (!fs.existsSync(vsixPath)) throw new Error("There is no selvage.vsix. Run `npm run package`.");
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), "selvage-editor-"));
  const cleanups: (() => unknown)[] = [
    () => fs.rmSync(profile, { recursive: true, force: true, maxRetries: 5 }),
  ];
  const close = async () => {
    while (cleanups.length > 0) await cleanups.pop()?.();
  };
  try {
    const server = await startCodeServer({
      profile,
      folder: options.folder,
      extensions: [vsixPath, ...(options.extraVsix ?? [])],
      settings: { ...quietSettings, ...(options.plain && plainSettings), ...options.settings },
      env: options.env,
      trustAll: options.trusted ?? true,
      vscodeOptions: ["disable-websocket-compression"],
    });
    cleanups.push(() => server.stop());
    const browser = await launchBrowser();
    cleanups.push(() => browser.close());
    const page = await browser.newPage({
      viewport: windowSize,
      reducedMotion: "reduce",
      // Compressing VS Code's scripts takes longer than sending them over loopback.
      extraHTTPHeaders: { "Accept-Encoding": "identity" },
    });
    if (options.plain) await page.addInitScript(stopEndlessAnimations);
    page.setDefaultTimeout(timeout / 2);
    await logIn(page, server.url, server.password);
    return { page, profile, close };
  } catch (error) {
    await close();
    throw error;
  }
}
