// Dependencies in plain words.
import path from "node:path";
import type { Dependencies } from "./dependencies";
import { kindOf } from "./fileHashes";
import { splitKey } from "./record";
import { describeStep } from "./step";
import { targetOfKey } from "./targets";

const FIXED: Record<string, string> = {
  startup: "the R installation, its locale or the knit directory",
  "startup-variables": "the environment variables that R starts with",
  effects: "a class, method or environment set up above",
  node: "a JavaScript chunk above",
  "node-start": "the seed, the parameters or Node",
  search: "the attached packages",
  libraries: "the package libraries",
  "random-kind": "the kind of random numbers",
  target: "the output format",
  label: "its label",
  numbering: "the numbering of unnamed chunks",
  "notebook-name": "the notebook's name",
  root: "the project's place",
  prose: "its text",
  chunks: "the notebook's code",
  sections: "the external chunks",
  "resolved-code": "its code",
  "own-section": "its code",
};

/** "`fit`", "data/counts.csv", "the option digits" */
export function describeKey(key: string): string {
  const [kind, name] = splitKey(key);
  if (kind.startsWith("state/")) return `a setting of the package ${kind.split("/")[1]}`;
  if (kind.startsWith("attached/")) return `\`${name}\``;
  switch (kind) {
    case "var":
    case "exists":
      return name === ".Random.seed" ? "the random stream" : `\`${name}\``;
    case "file":
    case "kind":
    case "text":
    case "tree":
      return name;
    case "time":
      return `the time stamp of ${name}`;
    case "list":
      return `the list of files in ${(JSON.parse(name) as string[])[0]}`;
    case "package":
    case "loaded":
      return `the package ${path.basename(name)}`;
    case "source":
      return name.includes("::") ? `\`${name}\`` : `a function of the package ${name}`;
    case "pipeline":
      return targetOfKey(key) ? `the target \`${targetOfKey(key)?.name}\`` : "the list of targets";
    case "param":
      return name ? `\`params$${name}\`` : "`params`";
    case "env":
      return `the environment variable ${name}`;
    case "option":
      return `the option ${name}`;
    case "session":
      return `R's ${name} setting`;
    case "hook":
      return `the hook ${name}`;
    case "plain":
      return name === "scripts" ? "the external chunks" : `knitr's ${name}`;
    case "chunk":
    case "code":
      return `the code of ${name}`;
    case "ran":
      return `chunk ${name}, named by dependson,`;
    default:
      return FIXED[kind] ?? `knitr's ${kind}$${name}`;
  }
}

export function describeChange(key: string, { world, surroundings, step }: Dependencies): string {
  const [kind, name] = splitKey(key);
  const subject = describeKey(key);
  if (kind === "own-section") {
    const section = surroundings.notebook.sections.findLast(({ label }) => label === step.label);
    return section
      ? `its code changed in ${surroundings.outside.nameOf(section.file)}`
      : "its code changed";
  }
  if (["file", "kind", "text"].includes(kind)) {
    if (kindOf(surroundings.outside.fileOf(name)) === "missing") return `${subject} is missing`;
    return kind === "kind" ? `${subject} now exists` : `${subject} changed`;
  }
  const writer = world.values.get(kind === "exists" ? `var:${name}` : key)?.writer;
  const isNamed = writer?.block && !["ran", "source", "loaded", "effects", "node"].includes(kind);
  const place = isNamed ? ` in ${describeStep(writer)}` : "";
  if (kind === "var" || kind === "exists") {
    if (!writer) return `${subject} is no longer defined`;
    if (kind === "exists") return `${subject} is now defined${place}`;
  }
  return `${subject} changed${place}`;
}
