// THIRD-PARTY-NOTICES.md is made from the files that really ship, so it cannot fall behind.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { root, ScriptError } from "./shell";

/** What a package's own, ready-made bundle holds of other packages. */
const prebundled: Record<string, string[]> = { webr: ["@msgpack/msgpack", "pako"] };

interface Manifest {
  name: string;
  version: string;
  license?: string;
}

/** `files` are the inputs of the bundles and the sources of the copied assets. */
export function renderNotices(files: string[]): string {
  const folders = new Set(files.flatMap(findPackageFolder));
  for (const folder of folders) {
    for (const name of prebundled[readManifest(folder).name] ?? []) {
      const places = createRequire(path.join(folder, "package.json")).resolve.paths(name) ?? [];
      const found = places.map((place) => path.join(place, name)).find(fs.existsSync);
      if (!found) throw new ScriptError(`${name}, which ${folder} bundles, is not installed.`);
      folders.add(found);
    }
  }
  const sections = [...new Set([...folders].map(renderSection))].sort();
  const preface = fs.readFileSync(path.join(__dirname, "noticesPreface.md"), "utf8");
  return [preface, ...sections].join("\n");
}

function findPackageFolder(file: string): string[] {
  const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0];
  return folder ? [path.resolve(root, folder)] : [];
}

function readManifest(folder: string): Manifest {
  return JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8")) as Manifest;
}

function renderSection(folder: string): string {
  const { name, version } = readManifest(folder);
  const text = readLicence(folder).replaceAll("\r\n", "\n").trim();
  return [`## ${name} ${version}`, "", "````text", text, "````", ""].join("\n");
}

function readLicence(folder: string): string {
  const names = fs.readdirSync(folder).sort();
  const read = (name: string): string => fs.readFileSync(path.join(folder, name), "utf8");
  const licences = names.filter((name) => /^(licen[cs]e|copying|notice|thirdparty)/i.test(name));
  if (licences.length > 0) return licences.map(read).join("\n\n");

  const readme = names.find((name) => /^readme/i.test(name));
  const ending = readme && /^(#+ *)?licen[cs]e\b.*\n[^]*?copyright[^]*/im.exec(read(readme))?.[0];
  if (ending) return ending;

  const { license } = readManifest(folder);
  if (license) return `Licensed under ${license}. The package ships no licence text of its own.`;
  throw new ScriptError(`${folder} would be shipped, but it states no licence.`);
}
