import { element } from "./element";

declare function acquireVsCodeApi(): { postMessage(message: unknown): void };

export const host = acquireVsCodeApi();

export function button(text: string, name: string, onclick: () => void): HTMLButtonElement {
  return element("button", { className: "tool", title: name, ariaLabel: name, onclick }, text);
}
