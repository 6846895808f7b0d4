// R refuses a temporary folder whose path has a space, unless Windows has a short name for it.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { windowsFolder } from "./windowsFolders";

/** Makes a private folder in the user's temporary one, or else in the system's. */
export function makeTemporaryFolder(avoidsSpaces: boolean): string {
  const own = path.resolve(os.tmpdir());
  const shared =
    process.platform === "win32" ? [path.join(windowsFolder(), "Temp")] : ["/tmp", "/var/tmp"];
  let cause = "";
  for (const root of avoidsSpaces && /\s/.test(own) ? [...shared, own] : [own, ...shared]) {
    try {
      return fs.mkdtempSync(path.join(root, "selvage-"));
    } catch (error) {
      if (root !== own) continue;
      cause = (error as Error).message;
      // R too passes over one that is not there. A full disk is the user's to hear of.
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") break;
    }
  }
  throw new UserError(`Cannot make a temporary folder in ${own}: ${cause}`);
}
