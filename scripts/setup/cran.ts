import fs from "node:fs";
import path from "node:path";
import { announce, run, toolsFolder } from "../shell";
import { cranPackages } from "./requirements";

const library = path.join(toolsFolder, "r-cran");

export function installCranPackages(): void {
  const missing = cranPackages.filter(
    (name) => !fs.existsSync(path.join(library, name, "Meta/package.rds")),
  );
  if (missing.length === 0) return;
  announce(`Installing ${missing.join(", ")} from CRAN`);
  fs.mkdirSync(library, { recursive: true });
  run("Rscript", [path.join(__dirname, "cran.R"), library, ...missing]);
}
