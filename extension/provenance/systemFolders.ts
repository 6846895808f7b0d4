// R and its packages read the files of these folders on their own account.
import { isInside, realPath } from "../../server/base/paths";
import type { StepRecord } from "../cache/record";

/** On macOS, /etc and /var are links into /private, and /var/db has the time zones. */
const UNIX_FOLDER =
  /^\/(usr|proc|sys|dev|opt|Library|System|nix\/store|(private\/)?(etc|var\/(lib|db)))\//;

const WINDOWS_FOLDER = /^[a-z]:\\(Windows|Program Files( \(x86\))?)\\/i;

/** Gives a test for a file of the system, or of the R whose start `startup` records. */
export function systemFileTest(startup: StepRecord): (file: string) => boolean {
  const ownFolders = (startup.systemFolders ?? []).map(realPath);
  return (file) => {
    if (UNIX_FOLDER.test(file)) return true;
    // R spells its home with short names, such as PROGRA~1.
    const real = realPath(file);
    return WINDOWS_FOLDER.test(real) || ownFolders.some((folder) => isInside(folder, real));
  };
}
