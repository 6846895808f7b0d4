// What a step can depend on or write. Only this file spells a key or takes one apart.
// Keys are stored, so a spelling never changes.

declare const isKey: unique symbol;

/** A dependency in the form that records store, such as `var:fit`. */
export type Key = string & { readonly [isKey]: true };

export type ByKey<Item> = Record<Key, Item>;

/** Facts about a path, which is relative to the project's root if it lies within. */
const PATH_KINDS = [
  "file",
  "kind",
  "time",
  "text",
  "tree",
  "real",
  "link",
  "access",
  "lag",
] as const;

/** R's settings, by the place in R that holds them. */
const SETTING_KINDS = [
  ...["option", "env", "session", "hook", "plain", "code"],
  ...["opts_chunk", "opts_knit", "opts_hooks", "opts_template"],
  ...["knit_hooks", "knit_engines", "knit_patterns"],
] as const;

export type PathKind = (typeof PATH_KINDS)[number];

type NamedKind =
  | PathKind
  | (typeof SETTING_KINDS)[number]
  | ("var" | "exists" | "aliases" | "param" | "startenv" | "chunk" | "ran" | "render")
  | ("package" | "loaded" | "attached" | "provider" | "compiled" | "tool" | "program");

/** There is one of each. */
export type SingleKind =
  | (
      | "format"
      | "startup"
      | "startup-variables"
      | "start-settings"
      | "search"
      | "libraries"
      | "random-kind"
    )
  | ("effects" | "outside-code" | "indexes" | "cores" | "node" | "node-start" | "compiled-steps")
  | ("target" | "label" | "numbering" | "notebook-name" | "root" | "machine" | "watcher")
  | ("prose" | "chunks" | "sections" | "resolved-code" | "own-section");

export interface ListingRule {
  hidden: boolean;
  recursive: boolean;
  pattern?: string | null;
  /** Only the companions of a file with this stem: `sites` for `sites.prj`. */
  stem?: string;
}

export type Dependency =
  | { kind: NamedKind | SingleKind; name: string }
  /** `name` is the folder. */
  | { kind: "list"; name: string; rule: ListingRule }
  /** A target of a pipeline; with an empty name, the list of them. */
  | { kind: "pipeline"; name: string; store: string }
  /** A function of a package that was loaded from its sources; with an empty name, all of them. */
  | { kind: "source"; name: string; owner: string }
  /** A binding within a package, or within an environment that the notebook attached. */
  | { kind: "state" | "attachment"; name: string; owner: string };

export type Kind = Dependency["kind"];

export function keyOf(kind: SingleKind): Key;
export function keyOf(kind: NamedKind, name: string): Key;
export function keyOf(kind: string, name?: string): Key {
  return (name === undefined ? kind : `${kind}:${name}`) as Key;
}

export function listingKey(folder: string, { hidden, recursive, pattern, stem }: ListingRule): Key {
  return `list:${JSON.stringify([folder, { hidden, recursive, pattern, stem }])}` as Key;
}

/** A listing as a provenance record spells it. */
export function publishedListing(key: Key): string {
  return key.slice("list:".length);
}

export function parsePublishedListing(text: string): Extract<Dependency, { kind: "list" }> {
  const [name, rule] = JSON.parse(text) as [string, ListingRule];
  return { kind: "list", name, rule };
}

export function pipelineKey(store: string, target = ""): Key {
  return `pipeline:${JSON.stringify([store, target])}` as Key;
}

export function sourceKey(owner: string, member?: string): Key {
  return `source:${owner}${member === undefined ? "" : `::${member}`}` as Key;
}

export const SEED_NAME = ".Random.seed";
export const SEED = keyOf("var", SEED_NAME);
export const PARAMS = keyOf("var", "params");
/** What `.libPaths()` was set to. Steps depend on `libraries`, which says the same for any user. */
export const LIBRARY_SETTING = keyOf("session", "libraries");

const parsed = new Map<Key, Dependency>();
const MOST_PARSED = 50_000;

/** Every lookup goes through the same keys, so each is parsed once. */
export function parseKey(key: Key): Dependency {
  let dependency = parsed.get(key);
  if (!dependency) {
    if (parsed.size >= MOST_PARSED) parsed.clear();
    parsed.set(key, (dependency = parse(key)));
  }
  return dependency;
}

function parse(key: Key): Dependency {
  const colon = key.indexOf(":");
  const [head, name] = colon < 0 ? [key, ""] : [key.slice(0, colon), key.slice(colon + 1)];
  const [kind, owner] = head.split("/");
  if (owner !== undefined) return { kind: kind === "state" ? kind : "attachment", name, owner };
  if (kind === "list") return parsePublishedListing(name);
  if (kind === "pipeline") {
    const [store, target] = JSON.parse(name) as [string, string];
    return { kind, name: target, store };
  }
  if (kind === "source") {
    const [source = "", ...member] = name.split("::");
    return { kind, name: member.join("::"), owner: source };
  }
  return { kind: kind as NamedKind | SingleKind, name };
}

export function isKind(key: Key, ...kinds: Kind[]): boolean {
  return kinds.includes(parseKey(key).kind);
}

/** Its name is a path. */
export function isAboutPath({ kind }: Dependency): boolean {
  return kind === "list" || (PATH_KINDS as readonly Kind[]).includes(kind);
}

/** It holds a piece of R's state that can be saved, rather than describing one. */
export function isRestorable(key: Key): boolean {
  return isKind(key, "var", "state", "attachment", ...SETTING_KINDS);
}

export function keysOf(table: ByKey<unknown>): Key[] {
  return Object.keys(table) as Key[];
}

export function entriesOf<Item>(table: ByKey<Item>): [Key, Item][] {
  return Object.entries(table) as [Key, Item][];
}

/** The names of the keys of these kinds. */
export function namesOf(keys: Iterable<Key>, ...kinds: Kind[]): string[] {
  return [...keys].flatMap((key) => (isKind(key, ...kinds) ? parseKey(key).name : []));
}

export function targetOfKey(key: Key): { store: string; name: string } | undefined {
  const dependency = parseKey(key);
  return dependency.kind === "pipeline" && dependency.name ? dependency : undefined;
}
