// A comparison as HTML, for the editor and for `selvage diff --out`.
import { count } from "../checks/check";
import { escapeHtml } from "../markdown/html";
import { dataAddress } from "../page/embedding";
import type { ChunkComparison, Comparison } from "./comparison";
import { describeChange } from "./results";
import type { Snapshot } from "./snapshot";

/** "3 of 12 chunks differ." */
export function summariseComparison({ chunks, before, after, hasResults }: Comparison): string {
  const changed = chunks.filter(({ status }) => status !== "same").length;
  const lacking = [before, after].filter(({ report }) => !report).map(({ name }) => name);
  const tally =
    changed === 0
      ? "No chunk differs."
      : `${changed} of ${count(chunks.length, "chunk")} ${changed === 1 ? "differs" : "differ"}.`;
  return hasResults
    ? tally
    : `${tally} There are no stored results for ${lacking.join(" or ")}, so only code is compared.`;
}

export async function renderComparison(comparison: Comparison, title: string): Promise<string> {
  const { before, after, changes, chunks } = comparison;
  const same = chunks.filter(({ status }) => status === "same").map(({ label }) => label);
  const sections = chunks
    .filter(({ status }) => status !== "same")
    .map((chunk) => renderChunk(chunk, comparison));
  return [
    '<main class="selvage-comparison">',
    `<h1>${escapeHtml(title)}</h1>`,
    `<p>From <del>${escapeHtml(before.name)}</del> to <ins>${escapeHtml(after.name)}</ins>. ${escapeHtml(summariseComparison(comparison))}</p>`,
    changes.length > 0
      ? `<h2>Inputs</h2><ul>${changes.map((change) => `<li>${escapeHtml(describeChange(change))}</li>`).join("")}</ul>`
      : "",
    ...(await Promise.all(sections)),
    same.length > 0 ? `<h2>Unchanged</h2><p>${escapeHtml(same.join(", "))}</p>` : "",
    "</main>",
  ].join("\n");
}

async function renderChunk(
  { label, status, code, output, figures }: ChunkComparison,
  { before, after }: Comparison,
): Promise<string> {
  const pairs = figures.map(
    async (figure) =>
      `<div class="selvage-pair">${await renderFigure(before, figure.before)}${await renderFigure(after, figure.after)}</div>`,
  );
  return [
    `<section><h2>${escapeHtml(label)} <small>${status}</small></h2>`,
    renderLines("Code", code),
    renderLines("Output", output),
    ...(await Promise.all(pairs)),
    "</section>",
  ].join("");
}

function renderLines(title: string, lines: string[]): string {
  const rows = lines.map((line) => {
    const tag = { "-": "del", "+": "ins" }[line[0] ?? ""] ?? "span";
    return `<${tag}>${escapeHtml(line.replace(/^[-+ ]/, "$& "))}</${tag}>`;
  });
  return rows.length > 0 ? `<h3>${title}</h3><pre tabindex="0">${rows.join("")}</pre>` : "";
}

async function renderFigure(
  { name, readFigure }: Snapshot,
  link: string | undefined,
): Promise<string> {
  const content = link ? await readFigure?.(link) : undefined;
  const address = link && content && dataAddress(link, content);
  const lack = link && !content ? "This clone cannot get the figure." : "No figure.";
  const image = address ? `<img src="${address}" alt="${escapeHtml(link)}">` : `<p>${lack}</p>`;
  return `<figure><figcaption>${escapeHtml(name)}</figcaption>${image}</figure>`;
}
