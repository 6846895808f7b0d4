import { ScriptError } from "./shell";

export type EditorKind = "desktop" | "code-server";

/** SELVAGE_EDITOR decides. Unset: the desktop, except in CI and where there is no display. */
export function chooseEditor(env = process.env, platform = process.platform): EditorKind {
  const chosen = env.SELVAGE_EDITOR;
  if (chosen === "desktop" || chosen === "code-server") return chosen;
  if (chosen) throw new ScriptError(`SELVAGE_EDITOR is "${chosen}". Use desktop or code-server.`);
  const hasDisplay = platform !== "linux" || Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
  return hasDisplay && env.CI !== "true" ? "desktop" : "code-server";
}
