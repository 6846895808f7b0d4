import path from "node:path";

export function windowsFolder(): string {
  return process.env.SystemRoot ?? "C:\\Windows";
}

/** By its whole path, since Windows looks for a bare name in the project's folder first. */
export function windowsProgram(name: string): string {
  return path.join(windowsFolder(), "System32", `${name}.exe`);
}
