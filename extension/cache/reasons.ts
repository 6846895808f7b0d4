// Dependencies in plain words.
import path from "node:path";
import { kindOf } from "../../server/base/paths";
import type { Dependencies } from "./dependencies";
import { isKind, keyOf, parseKey, SEED_NAME, type Key, type Kind, type SingleKind } from "./keys";
import { runsPython } from "./knownPackages";
import { describeChunk, describeStep } from "./step";

const FIXED: Partial<Record<Kind, string>> & Record<SingleKind, string> = {
  format: "the cache's format",
  "compiled-steps": "the state of a package's compiled code",
  startup: "R itself, its locale, the working folder or the output format's set-up",
  "startup-variables": "the environment variables that R starts with",
  "start-settings": "the environment variables that R starts with",
  effects: "a class, method or environment set up above",
  "outside-code": "the Python or compiled code above",
  indexes: "a table's indexes",
  node: "a JavaScript chunk above",
  "node-start": "the seed, the parameters or Node",
  search: "the list of attached packages",
  libraries: "the list of package libraries",
  "random-kind": "the kind of random number generator",
  target: "the output format",
  label: "its label",
  numbering: "the numbering of unnamed chunks",
  "notebook-name": "the notebook's name",
  root: "the project's location",
  cores: "the number of cores",
  machine: "the user or the host",
  watcher: "the setting that watches programs",
  prose: "its text",
  chunks: "the notebook's code",
  sections: "the external chunks",
  "resolved-code": "its code",
  "own-section": "its code",
};

/** "`fit`", "data/counts.csv", "the option digits" */
export function describeKey(key: Key): string {
  const dependency = parseKey(key);
  const { kind, name } = dependency;
  switch (dependency.kind) {
    case "state":
      return `a setting of the package ${dependency.owner}`;
    case "attachment":
    case "var":
    case "exists":
      return name === SEED_NAME ? "the state of the random number generator" : `\`${name}\``;
    case "file":
    case "kind":
    case "text":
    case "tree":
    case "tool":
      return name;
    case "program":
      return `the program ${name}`;
    case "time":
      return `the time stamp of ${name}`;
    case "lag":
      return `whether ${name} is older than its data`;
    case "real":
    case "link":
      return `the file or folder that ${name} points to`;
    case "access":
      return `the permission to use ${name}`;
    case "list":
      return dependency.rule.stem === undefined
        ? `the list of files in ${name}`
        : `the list of files named ${path.posix.join(name, dependency.rule.stem)}.*`;
    case "aliases":
      return `the set of variables that share memory with \`${name}\``;
    case "compiled":
      return runsPython(name) ? "the state of Python" : `the inner state of the package ${name}`;
    case "package":
    case "loaded":
      return `the package ${path.basename(name)}`;
    case "attached":
      return `whether ${name} is attached`;
    case "provider":
      return `the package that provides \`${name}\``;
    case "source":
      return name
        ? `\`${dependency.owner}::${name}\``
        : `a function of the package ${dependency.owner}`;
    case "pipeline":
      return name ? `the target \`${name}\`` : "the list of targets";
    case "param":
      return name ? `\`params$${name}\`` : "`params`";
    case "env":
      return `the environment variable ${name}`;
    case "option":
      return `the option \`${name}\``;
    case "session":
      return `R's ${name} setting`;
    case "hook":
      return `the hook \`${name}\``;
    case "render":
      return name === "metadata" ? "the front matter" : "an option of the output format";
    case "plain":
      return name === "scripts" ? "the external chunks" : `knitr's ${name}`;
    case "chunk":
    case "code":
      return `the code of ${describeChunk(name)}`;
    case "ran":
      return `${describeChunk(name)}, which it names in \`dependson\`,`;
    default:
      return FIXED[kind] ?? `knitr's \`${kind}$${name}\``;
  }
}

export function describeChange(key: Key, { state, context, step }: Dependencies): string {
  const { kind, name } = parseKey(key);
  const subject = describeKey(key);
  if (kind === "own-section") {
    const section = context.notebook.sections.findLast(({ label }) => label === step.label);
    return section
      ? `its code changed in ${context.disk.nameOf(section.file)}`
      : "its code changed";
  }
  if (isKind(key, "file", "kind", "text", "tool")) {
    if (kindOf(context.disk.fileOf(name)) === "missing") return `${subject} is missing`;
    return kind === "kind" ? `${subject} now exists` : `${subject} changed`;
  }
  const writer = state.values.get(kind === "exists" ? keyOf("var", name) : key)?.writer;
  if (kind === "loaded" && !writer) return `${subject} is no longer loaded by a chunk above`;
  const isNamed = writer?.block && !isKind(key, "ran", "source", "loaded", "effects", "node");
  const place = isNamed ? ` in ${describeStep(writer)}` : "";
  if (kind === "var" || kind === "exists") {
    if (!writer) return `${subject} is no longer defined`;
    if (kind === "exists") return `${subject} is now defined${place}`;
  }
  return `${subject} changed${place}`;
}
