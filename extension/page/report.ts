// The reproducibility report of a page. Everything that goes in is text, and is escaped here.
import type { Check } from "../checks";
import { count, placeOf } from "../checks/check";
import type { Version } from "../git/log";
import { describeRuntime } from "../kernels/kernel";
import { escapeHtml } from "../markdown/html";
import { encodePath } from "../markdown/images";
import { describeHistory, describeTally, describeVersion, STATE_MARKS } from "../provenance/labels";
import type { ChunkProvenance } from "../provenance/runReport";
import type { Knitted } from "../run/results";
import type { PageRecord } from "./record";

/** A long history, or a folder of raw data, must not outweigh the page. */
const MOST_ROWS = 100;

const code = (text: string): string => `<code>${escapeHtml(text)}</code>`;

function renderFacts(facts: Record<string, string | false | undefined>): string {
  const rows = Object.entries(facts).map(([name, html]) =>
    html ? `<div><dt>${name}</dt><dd>${html}</dd></div>` : "",
  );
  return `<dl class="selvage-facts">${rows.join("")}</dl>`;
}

function renderCommit(commit: string, address: string | undefined, file?: string): string {
  const text = `<code title="${escapeHtml(commit)}">${escapeHtml(commit.slice(0, 7))}</code>`;
  const place = file ? `blob/${commit}/${encodePath(file)}` : `tree/${commit}`;
  return address ? `<a href="${escapeHtml(`${address}/${place}`)}">${text}</a>` : text;
}

/** `reportLink` is the address of the same facts as JSON. */
export function renderReport(record: PageRecord, reportLink: string): string {
  const { report, summary, checks, versions, address } = record;
  const state = summary.failed > 0 ? "failed" : summary.unknown > 0 ? "unknown" : "passed";
  const cached = report.chunks.filter(({ isCached }) => isCached).length;
  const facts = renderFacts({
    "Last updated": escapeHtml(report.date ?? ""),
    Checks: describeTally(summary),
    "Knit directory": code(report.knitDirectory === "." ? "./" : `${report.knitDirectory}/`),
    R: escapeHtml(summary.rVersion ?? ""),
    Seed: code(String(summary.seed)),
    Commit: report.commit ? renderCommit(report.commit, address) : "None: not published",
    Run: cached > 0 ? `${count(cached, "result")} from the cache` : "Afresh",
    Provenance: `<a href="${reportLink}">JSON</a>`,
  });
  const past = versions.filter(({ kind }) => kind !== "figure");
  const note = describeHistory(past, record);
  const tab = (name: string, html: string): string =>
    `<section data-tab="${name}" aria-label="${name}">${html}</section>`;
  return [
    '<details class="selvage-report">',
    `<summary>${renderMark(state)} <strong>Reproducibility</strong> <span>${describeTally(summary)}`,
    `${cached > 0 ? " · cached results used" : ""}</span></summary>`,
    '<div class="selvage-tabs">',
    tab("Summary", facts),
    tab("Checks", checks.map(renderCheck).join("")),
    tab(
      "Past versions",
      (past.length ? renderVersions(past, record) : "") +
        (note ? `<p>${escapeHtml(note)}</p>` : ""),
    ),
    "</div></details>\n",
  ].join("");
}

function renderMark(state: Check["state"]): string {
  const { sign, word } = STATE_MARKS[state];
  return `<span class="selvage-mark" data-state="${state}" role="img" aria-label="${word}">${sign}</span>`;
}

function renderCheck({ state, title, summary, explanation, lists, fix }: Check): string {
  const details = lists.map(({ title, items }) => {
    const rest = items.length > MOST_ROWS ? [`and ${items.length - MOST_ROWS} more`] : [];
    const rows = [...items.slice(0, MOST_ROWS), ...rest].map(
      (item) => `<li>${escapeHtml(item)}</li>`,
    );
    return `<p>${escapeHtml(title)}:</p><ul>${rows.join("")}</ul>`;
  });
  return [
    `<details class="selvage-check"><summary>${renderMark(state)} <strong>${title}:</strong> `,
    `${escapeHtml(summary)}</summary><p>${escapeHtml(explanation)}</p>${details.join("")}`,
    fix ? `<p>${escapeHtml(fix.text)}</p>` : "",
    "</details>",
  ].join("");
}

function renderVersions(
  versions: Version[],
  { nameOf, address }: PageRecord,
  hasFiles = true,
): string {
  const columns = [...(hasFiles ? ["File"] : []), "Version", "Author", "Date", "Message"];
  const rows = versions.slice(0, MOST_ROWS).map(({ file, commit, author, date, message, tags }) => {
    const marks = tags.map((tag) => ` <span class="selvage-tag">${escapeHtml(tag)}</span>`);
    const cells = [
      ...(hasFiles ? [escapeHtml(nameOf(file))] : []),
      renderCommit(commit, address, nameOf(file)),
      escapeHtml(author),
      `<time>${escapeHtml(date.slice(0, 10))}</time>`,
      escapeHtml(message) + marks.join(""),
    ];
    return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
  });
  const older = versions.length - rows.length;
  return [
    '<div class="selvage-table"><table>',
    `<thead><tr>${columns.map((name) => `<th>${name}</th>`).join("")}</tr></thead>`,
    `<tbody>${rows.join("")}</tbody></table></div>`,
    older > 0 ? `<p>Git holds ${older} more.</p>` : "",
  ].join("");
}

/** Empty where the figure has no past. */
export function renderFigureVersions(file: string, record: PageRecord): string {
  const versions = record.versions.filter((version) => version.file === file);
  if (versions.length === 0) return "";
  const name = escapeHtml(record.nameOf(file).replace(/.*\//, ""));
  const table = renderVersions(versions, record, false);
  return `<details class="selvage-aside"><summary>Past versions of ${name}</summary>${table}</details>`;
}

export function renderProvenance(chunk: ChunkProvenance, { report }: PageRecord): string {
  const list = (items: string[]): string => items.join(", ");
  const file = (name: string): string => {
    const hash = report.inputs.find((input) => input.path === name)?.sha256;
    return code(name) + (hash ? ` <span title="SHA-256 ${hash}">(${hash.slice(0, 8)})</span>` : "");
  };
  const { path, line } = chunk.source ?? { path: report.notebook, line: chunk.line };
  const facts = renderFacts({
    Code: code(`${path}:${line}`),
    Result: chunk.isCached ? "From the cache" : "Computed in this run",
    Variables: list(
      chunk.variables.map(
        ({ name, from }) => code(name) + (from ? ` from ${escapeHtml(from)}` : ""),
      ),
    ),
    "Files read": list(chunk.filesRead.slice(0, MOST_ROWS).map(file)),
    "Files written": list(chunk.filesWritten.slice(0, MOST_ROWS).map(code)),
    Packages: escapeHtml(
      list(chunk.packages.map((each) => `${each.name} ${describeVersion(each)}`)),
    ),
    "Random numbers": chunk.drawsRandomNumbers && `Drawn, from seed ${report.seed}`,
    "Not recorded": chunk.unrecorded && escapeHtml(`It ${chunk.unrecorded}`),
  });
  const summary = `<summary title="Where this result came from">${escapeHtml(placeOf(chunk))}</summary>`;
  return `<details class="selvage-aside selvage-provenance">${summary}${facts}</details>`;
}

export function renderVariant({ notebook: { variant } }: Knitted): string {
  if (!variant) return "";
  const values = Object.entries(variant.params).map(
    ([name, value]) => `<code>${escapeHtml(`${name} = ${JSON.stringify(value)}`)}</code>`,
  );
  return `<p class="selvage-variant">Variant <strong>${escapeHtml(variant.name)}</strong> ${values.join(" ")}</p>`;
}

export function renderFooter(
  { notebook, runtime, sessionInfo }: Knitted,
  record?: PageRecord,
): string {
  const commit = record?.report.commit;
  const isCached = record?.report.chunks.some(({ isCached }) => isCached);
  const lines = [
    '<footer class="selvage-footer">',
    renderFacts({
      Seed: `<code>${notebook.project.seed}</code>`,
      "Source commit": commit
        ? renderCommit(commit, record.address)
        : "None: this page is an unpublished build",
      "Run with": escapeHtml(describeRuntime(runtime)) + (isCached ? ", using cached results" : ""),
    }),
    sessionInfo.trim() &&
      "<details><summary>Session information</summary>" +
        `<pre><code>${escapeHtml(sessionInfo.trimEnd())}</code></pre></details>`,
    "</footer>",
  ];
  return lines.filter(Boolean).join("\n");
}
