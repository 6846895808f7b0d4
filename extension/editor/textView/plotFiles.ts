import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { Figure } from "../../kernels/kernel";

/** Gives plots addresses in a scratch folder, since VS Code cuts a long `data:` address short. */
export class PlotFiles {
  private folder?: string;

  readonly addressOf = ({ path: name, content }: Figure): string | undefined => {
    const extension = /\.(png|jpe?g|gif|svg|webp)$/i.exec(name)?.[0];
    if (!extension) return undefined;
    if (!this.folder || !fs.existsSync(this.folder)) {
      this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "selvage-plots-"));
    }
    const digest = createHash("sha256").update(content).digest("hex");
    const file = path.join(this.folder, digest + extension);
    if (!fs.existsSync(file)) fs.writeFileSync(file, content);
    return pathToFileURL(file).href.replaceAll("(", "%28").replaceAll(")", "%29");
  };

  dispose(): void {
    if (this.folder) fs.rmSync(this.folder, { recursive: true, force: true });
  }
}
