import { createRequire } from "node:module";
import type { Command } from "commander";
import { assetPath } from "../../server/base/assets";
import type { PackageHost } from "../../server/document/protocol";
import { PackageReader } from "../packages/packageReader";

export function addLspCommand(program: Command): void {
  program
    .command("lsp")
    .description("serve the language server on stdio, for other editors")
    .option("--stdio", "accepted for editors that pass it")
    .option("--clientProcessId <pid>", "end when this process ends")
    .option("--trust-project", "also read R packages whose files are inside the project")
    .action(({ trustProject }: { trustProject?: boolean }) => {
      // The server picks its transport from the command line.
      process.argv.push("--stdio");
      const server = createRequire(__filename)(assetPath("server.js")) as {
        usePackageHost(host: PackageHost): void;
      };
      const trust = trustProject ? "all" : "outside";
      server.usePackageHost(new PackageReader({ r: () => undefined, trust: () => trust }));
    });
}
