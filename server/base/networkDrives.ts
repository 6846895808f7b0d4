import path from "node:path";
import { isSharePath } from "./spelling";

const { win32 } = path;

/**
 * Windows and git give `\\server\share\a` as the real path of `N:\a`. R keeps the letter, `cmd` cannot
 * work in a share, and VS Code refuses one that the user has not allowed. So the letter is put back.
 */
export class NetworkDrives {
  /** The first that fits decides, so no path changes its spelling while the process lives. */
  private readonly known: { target: string; spelling: string }[] = [];

  /** `targetOf` gives the real path of a drive's root. No other drive is asked: one that is offline hangs. */
  constructor(private readonly targetOf: (root: string) => string | undefined) {}

  /** `hints` are paths whose drives may lead to `real`. */
  spell(real: string, hints: string[]): string {
    if (!isSharePath(real)) return real;
    const holds = ({ target }: { target: string }): boolean =>
      win32.join(real, "\\").toLowerCase().startsWith(win32.join(target, "\\").toLowerCase());
    let drive = this.known.find(holds);
    if (!drive) {
      const share = win32.parse(real).root;
      drive = this.drivesOf(hints).find(holds) ?? { target: share, spelling: share };
      this.known.push(drive);
    }
    return win32.join(drive.spelling, real.slice(drive.target.length));
  }

  private drivesOf(paths: string[]): { target: string; spelling: string }[] {
    return paths.flatMap((file) => {
      const spelling = win32.parse(file).root;
      const target = isSharePath(spelling) ? undefined : this.targetOf(spelling);
      return target ? { target, spelling } : [];
    });
  }
}
