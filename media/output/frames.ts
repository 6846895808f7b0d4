// The sandboxed frames that hold HTML output, in the notebook view and the preview.
const TALLEST_FRAME = 2000;
const themeVariables = ["foreground", "font-family", "textLink-foreground", "panel-border"];

/** Keeps each frame as tall as its content, and in the editor's theme. */
export function followFrames(): void {
  addEventListener("message", ({ source, data }) => {
    const frame = frames().find(({ contentWindow }) => contentWindow === source);
    if (frame && typeof data?.frameHeight === "number") resize(frame, data.frameHeight);
  });
  new MutationObserver(() => frames().forEach(applyTheme)).observe(document.documentElement, {
    attributeFilter: ["style"],
  });
}

/** A frame has either scripts or this page's origin, never both. */
export function renderFrame(html: string, runsScripts: boolean): HTMLElement {
  const frame = document.createElement("iframe");
  frame.className = "selvage-frame";
  frame.title = "HTML output";
  frame.sandbox.add(runsScripts ? "allow-scripts" : "allow-same-origin");
  frame.srcdoc = html;
  // Chromium does not lay out a frame of another origin that has no height.
  if (runsScripts) resize(frame, 150);
  frame.addEventListener("load", () => {
    const body = frame.contentDocument?.body;
    if (!body) return;
    applyTheme(frame);
    new ResizeObserver(() => resize(frame, body.offsetHeight)).observe(body);
    resize(frame, body.offsetHeight);
  });
  return frame;
}

function frames(): HTMLIFrameElement[] {
  return [...document.querySelectorAll<HTMLIFrameElement>("iframe.selvage-frame")];
}

function resize(frame: HTMLIFrameElement, height: number): void {
  frame.style.height = `${Math.min(height + 2, TALLEST_FRAME)}px`;
}

function applyTheme(frame: HTMLIFrameElement): void {
  const style = frame.contentDocument?.documentElement.style;
  const theme = getComputedStyle(frame);
  style?.setProperty("--frame-background", "transparent");
  style?.setProperty("color-scheme", theme.colorScheme);
  for (const name of themeVariables) {
    style?.setProperty(`--vscode-${name}`, theme.getPropertyValue(`--vscode-${name}`));
  }
}
