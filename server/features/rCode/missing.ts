import type { Flow } from "../../analysis/flow";
import { problemAt } from "../../document/lines";
import type { Problem } from "../../document/model";
import { isPackageName, missingPackageCode } from "../../document/protocol";
import type { PackageStore } from "../../packages/store";

/** Code that installs packages, or looks for them elsewhere, may find what is not there now. */
const changesLibraries =
  /^[^#\n]*(\.libPaths\([^)]|lib\.loc|renv::(use|load|restore)\(|load_all\()/m;

const checksFirst =
  /(?:requireNamespace|install[\w.]*|is_installed|p_load|system\.file|(?:if|<-|&&|\|\|)[\s(!]*require)\(([^)]*)/g;

/** One for each package, where the code first needs it. */
export function missingPackages(flow: Flow, packages: PackageStore): Problem[] {
  const running = flow.pieces.filter(({ runs }) => runs !== "never");
  const needs = running.flatMap((piece) =>
    [...piece.names.effects, ...piece.names.mentions]
      .filter(({ kind, name }) => kind === "package" && isPackageName(name))
      .filter(({ name }) => packages.isMissing(flow.file, name))
      .map((need) => ({ piece, ...need })),
  );
  if (!needs[0] || running.some(({ text }) => changesLibraries.test(text))) return [];
  const seen = new Set(
    running.flatMap(({ text }) =>
      [...text.replace(/#.*/g, "").matchAll(checksFirst)].flatMap(([, list]) =>
        list!.split(/[^\w.]+/),
      ),
    ),
  );
  return needs
    .filter(({ name }) => !seen.has(name) && seen.add(name))
    .map(({ piece, name, span }) => {
      const word = new RegExp(`(?<![\\w.])${name.replaceAll(".", "\\.")}(?![\\w.])`);
      const start = span.start + Math.max(0, piece.text.slice(span.start).search(word));
      const place = piece.place({ start, end: start + name.length });
      return problemAt(
        place,
        "warning",
        missingPackageCode,
        `The package '${name}' is not installed`,
      );
    });
}
