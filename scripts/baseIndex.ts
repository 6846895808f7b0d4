// Writes extension/packages/shipped.json.gz: the index of R's own packages, from the bundled webR.
// That takes most of a minute, so the result is committed. Build first, and again afterwards.
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { askR } from "../extension/packages/askR";
import { type PackageIndex, shippedPackages } from "../server/document/protocol";
import { root, runScript } from "./shell";

runScript(async () => {
  const question = { job: "shipped", package: shippedPackages.join(" ") } as const;
  const text = JSON.stringify(await askR<PackageIndex[]>(undefined, question));
  fs.writeFileSync(
    path.join(root, "extension/packages/shipped.json.gz"),
    gzipSync(text, { level: 9 }),
  );
});
