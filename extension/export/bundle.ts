// A zip from which anyone with R can repeat a notebook's numbers.
import fs from "node:fs";
import path from "node:path";
import { zipSync } from "fflate";
import { assetPath } from "../../server/base/assets";
import { displayPath, UserError } from "../../server/base/errors";
import { isInside } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { metadataFile } from "../../server/document/targets";
import { requireGit } from "../checks/review";
import { knitDocument } from "../page/knitDocument";
import { describePage } from "../page/record";
import { outputName } from "../project/layout";
import { variantsFile } from "../provenance/variants";
import { warn } from "../run/progress";
import type { KnitOptions } from "../run/results";
import { tangle, toR } from "./tangle";

export interface BundleOptions extends Pick<KnitOptions, "r" | "format" | "signal" | "onProgress"> {
  /** Also packs the data that git does not hold. */
  withData?: boolean;
}

/** Runs what the cache lacks, since only a run tells which files the code reads. */
export async function makeBundle(notebook: Notebook, options: BundleOptions): Promise<Uint8Array> {
  const { document, project } = notebook;
  const script = tangle(notebook, true);
  const git = await requireGit(notebook);
  const knitted = await knitDocument(notebook, options);
  if (knitted.error) throw knitted.error;
  const report = { ...(await describePage(knitted, git.repository.root)), commit: git.head };
  const inputs = report.inputs.map((input) => ({
    ...input,
    file: path.resolve(project.root, input.path),
  }));
  const open = inputs.filter(({ file, kind }) =>
    kind === "code"
      ? git.stateOf(file) !== "committed"
      : ["staged", "modified"].includes(git.stateOf(file)),
  );
  if (open.length > 0) {
    const names = open.map((input) => input.path).join(", ");
    throw new UserError(`A bundle names a commit, so commit or publish these first: ${names}`, {
      file: document.file,
      line: 1,
    });
  }
  const isPacked = ({ file }: { file: string }): boolean =>
    !!options.withData || git.stateOf(file) === "committed";
  const absent = inputs.filter((input) => !isPacked(input));
  const engines = new Set(
    notebook.chunks.map(({ chunk }) => chunk.engine).filter((engine) => engine !== "r"),
  );
  for (const line of [
    ...absent.map((input) => `${input.path} is not committed, so the bundle only names it`),
    ...report.outside.map((name) => `${name} is outside the project, and not in the bundle`),
    ...[...engines].map((engine) => `the script does not run the ${engine} chunks`),
  ])
    warn(options.onProgress, line);

  // A lone notebook may read from folders above its own.
  const top = inputs.some((input) => input.path.startsWith("../"))
    ? git.repository.root
    : project.root;
  const place = (file: string): string => path.posix.join("project", displayPath(file, top));
  const name = outputName(notebook, "R");
  const settings = {
    script: `code/${name}`,
    root: place(project.root),
    directory: place(project.knitDirectory),
    seed: project.seed,
    r: report.r?.version,
    packages: Object.fromEntries(report.packages.map((each) => [each.name, each.version])),
    absent: absent.map(({ file }) => place(file)),
    folders: report.chunks.flatMap(({ filesWritten }) =>
      filesWritten
        .filter((file) => !/^([~/]|\w:)/.test(file))
        .map((file) => place(path.dirname(path.resolve(project.root, file)))),
    ),
  };
  // Without it, targets cannot find the stored values.
  const metadata = (report.targetStores ?? [])
    .map((store) => path.resolve(project.root, store))
    .filter((store) => inputs.some((input) => isPacked(input) && isInside(store, input.file)))
    .map(metadataFile);
  const packed = [
    ...inputs.filter(isPacked).map(({ file }) => file),
    ...[variantsFile(project), ...metadata].filter(fs.existsSync),
  ];
  const entries: Record<string, Uint8Array | string> = {
    "README.txt": fs.readFileSync(assetPath("bundle", "README.txt")),
    "run.R": fs.readFileSync(assetPath("bundle", "run.R")),
    "settings.R": `${toR(settings)}\n`,
    "provenance.json": `${JSON.stringify(report, undefined, 1)}\n`,
    [settings.script]: script,
    // The here package looks for this.
    [`${settings.root}/.here`]: "",
    ...Object.fromEntries(packed.map((file) => [place(file), fs.readFileSync(file)])),
  };
  return zipSync(
    Object.fromEntries(
      Object.entries(entries).map(([entry, content]) => [entry, Buffer.from(content)]),
    ),
  );
}
