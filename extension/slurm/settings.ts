// Reads _slurm.yml: what each job asks of Slurm, and the lines that prepare its shell.
import path from "node:path";
import { isAlias, isMap, isScalar, isSeq, type Document } from "yaml";
import { UserError } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import { isFile, realLocation } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import { lineAt } from "../../server/document/lines";
import type { Notebook } from "../../server/document/model";
import { findInProject } from "../../server/document/paths";
import { readYaml, spanOfNode } from "../../server/document/yaml";

export const SETTINGS_NAME = "_slurm.yml";

export interface Setting {
  text: string;
  location: Location;
}

export interface JobSettings {
  /** Arguments of sbatch, by the option's name. */
  options: Map<string, Setting>;
  setup: Setting[];
  /** The Node.js to use on the nodes. */
  node?: string;
}

type Rule = [pattern: RegExp, advice: string];

const SIZE: Rule = [/^\d+([KMGT]B?)?$/i, "a size such as 500M or 8G"];
const WORDS: Rule = [/^[^\p{Cc}]+$/u, "one line of text"];

/** The options of sbatch that are keys of the file. */
const RESOURCES = new Map<string, Rule>([
  ["time", [/^((\d+-)?\d+(:\d+){0,2}|unlimited|infinite)$/i, "minutes, or a time such as 2:30:00"]],
  ["mem", SIZE],
  ["mem-per-cpu", SIZE],
  ["cpus-per-task", [/^[1-9]\d*$/, "a whole number from 1"]],
  ...["partition", "account", "qos", "gpus", "gres", "constraint"].map((name): [string, Rule] => [
    name,
    WORDS,
  ]),
]);

/** Following a job depends on these. sbatch also takes the start of a name. */
const RESERVED = `job-name output error open-mode chdir array wait wrap parsable quiet test-only
  requeue clusters`.split(/\s+/);

/** sbatch takes only one of them. */
const MEMORY_OPTIONS = ["mem", "mem-per-cpu", "mem-per-gpu"];

/** Checks the whole file, and runs nothing. Without one, the cluster's defaults hold. */
export function readJobSettings({ project, document }: Notebook): JobSettings {
  const file = findInProject(project.root, SETTINGS_NAME, diskFiles);
  if (!file) return { options: new Map(), setup: [] };
  const text = diskFiles.read(file) ?? "";
  const yaml = readYaml(text);
  if (yaml.error) {
    const line = lineAt(text, yaml.error.span.start);
    throw new UserError(`This is not valid YAML: ${yaml.error.message}`, { file, line });
  }
  return new SettingsFile(file, text, yaml.document).settingsOf(document.file);
}

class SettingsFile {
  constructor(
    private readonly file: string,
    private readonly text: string,
    private readonly yaml: Document,
  ) {}

  settingsOf(notebookFile: string): JobSettings {
    const top = this.entriesOf(this.yaml.contents);
    const common = this.read(top.filter(({ name }) => name !== "notebooks"));
    const notebooks = this.entriesOf(top.find(({ name }) => name === "notebooks")?.value);
    let settings = common;
    for (const { name, key, value } of notebooks) {
      const named = path.resolve(path.dirname(this.file), name);
      if (!isFile(named)) this.fail(key, `There is no notebook ${name}`);
      const own = this.read(this.entriesOf(value));
      if (realLocation(named) === realLocation(notebookFile)) settings = override(settings, own);
    }
    return settings;
  }

  private read(entries: ReturnType<SettingsFile["entriesOf"]>): JobSettings {
    const settings: JobSettings = { options: new Map(), setup: [] };
    for (const { name, key, value } of entries) {
      const rule = RESOURCES.get(name);
      if (rule) {
        const { text, location } = this.textOf(value, key, `${name} takes ${rule[1]}`, rule[0]);
        settings.options.set(name, { text: `--${name}=${text}`, location });
      } else if (name === "options") {
        for (const item of this.itemsOf(value)) settings.options.set(...this.optionOf(item, key));
      } else if (name === "setup") {
        const advice = 'setup takes lines for bash. Put a line that has ": " in quotes';
        settings.setup = this.itemsOf(value).map((item) => this.textOf(item, key, advice));
      } else if (name === "node") {
        settings.node = this.textOf(value, key, "node takes the path of Node.js", WORDS[0]).text;
      } else {
        const known = [...RESOURCES.keys(), "options", "setup", "node"].join(", ");
        this.fail(key, `There is no setting "${name}" here. There are ${known}`);
      }
    }
    const [, second] = MEMORY_OPTIONS.flatMap((name) => settings.options.get(name) ?? []);
    if (second) throw new UserError("Slurm takes only one limit on memory", second.location);
    return settings;
  }

  private optionOf(item: unknown, key: unknown): [string, Setting] {
    const advice = "options takes long options of sbatch, each as --name or --name=value";
    const option = this.textOf(item, key, advice, /^--[a-z][a-z-]*(=[^\p{Cc}]*)?$/u);
    const name = option.text.slice(2).replace(/=.*/, "");
    const reserved = RESERVED.find((each) => each.startsWith(name));
    if (reserved) this.fail(item, `Selvage could not follow a job with your --${reserved}`);
    return [name, option];
  }

  private entriesOf(node: unknown): { name: string; key: unknown; value: unknown }[] {
    const map = this.resolve(node);
    if (!map || (isScalar(map) && map.value === null)) return [];
    if (!isMap(map)) return this.fail(node, "Write each setting as name: value");
    return map.items.map(({ key, value }) => ({ name: String(key), key, value }));
  }

  private itemsOf(node: unknown): unknown[] {
    const list = this.resolve(node);
    return isSeq(list) ? list.items : [node];
  }

  /** As it is written, since YAML would make a number of `010` and a boolean of `no`. */
  private textOf(node: unknown, key: unknown, advice: string, pattern = /^[^\0]+$/): Setting {
    const scalar = this.resolve(node);
    const text = (isScalar(scalar) && scalar.source) || "";
    if (!pattern.test(text)) this.fail(node ?? key, advice);
    return { text, location: this.placeOf(node) };
  }

  private resolve(node: unknown): unknown {
    return isAlias(node) ? node.resolve(this.yaml) : node;
  }

  private placeOf(node: unknown): Location {
    return { file: this.file, line: lineAt(this.text, spanOfNode(node)?.start ?? 0) };
  }

  private fail(node: unknown, message: string): never {
    throw new UserError(message, this.placeOf(node));
  }
}

function override(common: JobSettings, own: JobSettings): JobSettings {
  const setsMemory = MEMORY_OPTIONS.some((name) => own.options.has(name));
  const kept = [...common.options].filter(
    ([name]) => !setsMemory || !MEMORY_OPTIONS.includes(name),
  );
  return {
    options: new Map([...kept, ...own.options]),
    setup: [...common.setup, ...own.setup],
    node: own.node ?? common.node,
  };
}
