import { findProgram } from "../shell";

const candidates = [
  // The quickest to install and to run.
  "chromium-headless-shell",
  "chromium",
  "google-chrome",
  "chromium-browser",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
];

/** The browser for the tests: the one that SELVAGE_CHROMIUM names, else the machine's. */
export function findChromium(): string | undefined {
  const chosen = process.env.SELVAGE_CHROMIUM;
  return (chosen ? [chosen] : candidates).map(findProgram).find(Boolean);
}
