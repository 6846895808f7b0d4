import os from "node:os";
import path from "node:path";

/** No XDG variable moves it, since an editor and a terminal often disagree on those. */
export function userFolder(): string {
  return path.join(os.homedir(), ".config", "selvage");
}
