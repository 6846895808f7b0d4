import os from "node:os";

export interface Machine {
  user: string;
  host: string;
}

export function thisMachine(): Machine {
  return { user: userName(), host: os.hostname() };
}

/** A container may run under a number that has no name. */
function userName(): string {
  try {
    return os.userInfo().username;
  } catch {
    return process.env.USER ?? String(process.getuid?.() ?? "");
  }
}
