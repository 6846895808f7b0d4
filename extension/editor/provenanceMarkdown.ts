// Provenance as Markdown, for a renderer that knows VS Code's theme icons and a little HTML.
import os from "node:os";
import { pathToFileURL } from "node:url";
import { displayPath } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import type { Block, Notebook } from "../../server/document/model";
import type { Origin } from "../cache/record";
import type { LastCommit } from "../git/lastCommit";
import { describeRuntime, Interrupted } from "../kernels/kernel";
import {
  describeState,
  describeVersion,
  formatDate,
  formatDuration,
  formatMoment,
  formatReason,
} from "../provenance/labels";
import { isCurrent, type BlockState, type BlockView, type Provenance } from "../run/results";
import { thisMachine } from "../system/machine";

/** One chunk of one notebook. */
export interface ChunkResult {
  notebook: Notebook;
  view: BlockView;
  provenance?: Provenance;
}

export interface ProvenanceReport {
  /** Paths are shown relative to this folder. */
  root: string;
  /** The name by which a link should open a file. Unset: its real path. */
  spell?: (file: string) => string;
  results: ChunkResult[];
  origins: (Location & { commit?: LastCommit })[];
  /** Set for a section, whose results are told apart by their notebooks. */
  section?: { omittedNotebooks: number };
}

type Paths = Pick<ProvenanceReport, "root" | "spell">;

const LIST_LIMIT = 8;
const MUTED = "descriptionForeground";
const DOT = ` ${tint("·", MUTED)} `;

const badges: Record<BlockState, [icon: string, colour: string]> = {
  "not-run": ["circle-large-outline", MUTED],
  queued: ["watch", MUTED],
  running: ["sync", "textLink-foreground"],
  fresh: ["pass-filled", "charts-green"],
  kept: ["bookmark", "charts-purple"],
  unverified: ["unverified", "charts-blue"],
  stale: ["warning", "editorWarning-foreground"],
  failed: ["error", "errorForeground"],
};

export function provenanceMarkdown(report: ProvenanceReport, now = Date.now()): string {
  const { results, origins, section } = report;
  const states = results.map((result) => stateLine(result, section && placeOf(result, report)));
  if (section?.omittedNotebooks) states.push(tint(`and ${section.omittedNotebooks} more`, MUTED));
  // Only the main origin has room for its commit's subject.
  const places = origins.map((origin, index) => originLine(origin, report, index === 0));
  const summary = [states.join("  \n"), places.join("  \n")];
  const details = results.flatMap((result) => {
    if (!result.provenance) return [];
    const title = results.length > 1 ? `**${placeOf(result, report)}**\n\n` : "";
    return title + table(factsOf(result, result.provenance, report, now));
  });
  return [summary.join("\n\n"), ...details].join("\n\n---\n\n");
}

function stateLine({ view }: ChunkResult, place: string | undefined): string {
  const [icon, colour] = badges[view.state];
  const name = view.state === "not-run" && !view.reason ? "Never run" : describeState(view);
  const failure = view.error instanceof Interrupted ? undefined : view.error?.message;
  const reason = view.state === "failed" ? failure && shorten(failure, 160) : view.reason;
  return [
    `${tint(`$(${icon})`, colour)} **${name}**`,
    place ? ` in ${place}` : "",
    reason ? DOT + formatReason(reason, escapeText) : "",
  ].join("");
}

function placeOf({ notebook, view }: ChunkResult, paths: Paths): string {
  const { file } = notebook.document;
  return link(paths, displayPath(file, paths.root), file, view.block.startLine);
}

function originLine(
  { file, line, commit }: ProvenanceReport["origins"][0],
  paths: Paths,
  hasSubject: boolean,
): string {
  const place = `${tint("$(code)", MUTED)} ${link(paths, `${displayPath(file, paths.root)}:${line}`, file, line)}`;
  if (!commit) return place;
  if (commit === "uncommitted") {
    return place + DOT + tint("uncommitted", "gitDecoration-modifiedResourceForeground");
  }
  const byline = escapeText(`${commit.author}, ${formatDate(commit.at)}`);
  const subject = hasSubject ? [tint(escapeText(shorten(commit.subject, 40)), MUTED)] : [];
  return [place, `${code(commit.hash.slice(0, 7))} ${byline}`, ...subject].join(DOT);
}

type Fact = [name: string, value: string];

function factsOf(
  { notebook, view }: ChunkResult,
  run: Provenance,
  paths: Paths,
  now: number,
): Fact[] {
  const blockLink = (block: Block): string => {
    const line = (block.kind === "prose" && block.inlines[0]?.line) || block.startLine;
    const name = block.kind === "chunk" ? block.label : `line ${line}`;
    return link(paths, name, notebook.document.file, line);
  };
  const files = (names: string[]): string =>
    list(names.map((file) => link(paths, displayPath(file, paths.root), file)));
  const reads = [...new Set(run.variables.map(({ from }) => from))].map((source) => {
    const names = run.variables.filter(({ from }) => from === source).map(({ name }) => code(name));
    return list(names) + (source ? ` ${tint("from", MUTED)} ${blockLink(source)}` : "");
  });
  const when = `${formatMoment(run.ranAt, now)}, in ${formatDuration(run.milliseconds)}`;
  const source = run.isFromCache ? "from the cache" : "in this session";
  const seed = `seed ${run.seed}${run.drawsRandomNumbers ? ", drew random numbers" : ""}`;
  return [
    [isCurrent(view.state) ? "Ran" : "Last ran", when + DOT + source],
    ["By", run.origin ? describeOrigin(run.origin, notebook.project.root) : ""],
    ["With", escapeText(describeRuntime(run.runtime)) + DOT + escapeText(seed)],
    ["Reads", list(reads, DOT)],
    ["Defines", list(run.defines.map(code))],
    ["Files read", files(run.filesRead)],
    ["Files written", files(run.filesWritten)],
    ["Environment", list(run.environmentVariables.map(code))],
    [
      "Packages",
      list(run.packages.map((each) => escapeText(`${each.name} ${describeVersion(each)}`))),
    ],
    ["Programs", list((run.programs ?? []).map(code))],
    ["Used by", list(run.dependents.map(blockLink))],
  ];
}

/** Empty for a run of one's own, here. */
function describeOrigin({ user, host, root, home }: Origin, ownRoot: string): string {
  const own = thisMachine();
  if (user === own.user && host === own.host && root === ownRoot && home === os.homedir())
    return "";
  const folder = root === ownRoot ? "" : `${DOT}${tint("in", MUTED)} ${escapeText(root)}`;
  return `${escapeText(user)} ${tint("on", MUTED)} ${escapeText(host)}${folder}`;
}

function table(facts: Fact[]): string {
  const rows = facts
    .filter(([, value]) => value)
    .map(([name, value]) => `| ${tint(name.replace(" ", "&nbsp;"), MUTED)}&ensp; | ${value} |`);
  return ["| | |", "|:--|:--|", ...rows].join("\n");
}

function list(items: string[], separator = ", "): string {
  const rest = items.length - LIST_LIMIT;
  const more = rest > 0 ? ` ${tint(`and ${rest} more`, MUTED)}` : "";
  return items.slice(0, LIST_LIMIT).join(separator) + more;
}

function link({ spell }: Paths, text: string, file: string, line?: number): string {
  const address = pathToFileURL(spell?.(file) ?? file).href.replace(
    /[()|$&]/g,
    (character) => `%${character.charCodeAt(0).toString(16)}`,
  );
  return `[${escapeText(text)}](${address}${line ? `#L${line}` : ""})`;
}

function code(text: string): string {
  return `<code>${escapeText(text)}</code>`;
}

function tint(markdown: string, colour: string): string {
  return `<span style="color:var(--vscode-${colour});">${markdown}</span>`;
}

function shorten(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

/**
 * Character references, unlike backslashes, also hold in tables and in HTML. They stop bare
 * addresses from becoming links, too. VS Code would find `$(icon)` even then, so that is split.
 */
function escapeText(text: string): string {
  return text
    .replaceAll("$(", "$\u200b(")
    .replace(/\s+/g, " ")
    .replace(/[\\`*_[\]<>!|~&$@]|:(?=\/)|(?<=www)\./gi, (mark) => `&#${mark.charCodeAt(0)};`);
}
