// With `df_print: paged`, a data frame is JSON for a script of the page's. The editor has no such
// script, so it shows the table itself.
import type { OutputItem, TablePage } from "../kernels/items";
import type { BlockOutput } from "../kernels/kernel";
import { decodeEntities, escapeHtml } from "../markdown/html";

const PAGED = /<div data-pagedtable="\w+">\s*<script [^>]*>([^]*?)<\/script>\s*<\/div>/g;
const SHOWN_ROWS = 10;

interface Paged {
  columns: { label: string[]; name: (string | number)[]; type: string[]; align: string[] }[];
  data: Record<string, string>[];
}

const converted = new WeakMap<BlockOutput, BlockOutput>();

export function withPlainTables(output: BlockOutput): BlockOutput {
  if (!output.markdown.includes("data-pagedtable")) return output;
  const plain = converted.get(output) ?? {
    ...output,
    markdown: asHtml(output.markdown),
    items: output.items?.map(asItem),
  };
  converted.set(output, plain);
  return plain;
}

function asHtml(markdown: string): string {
  return markdown.replace(PAGED, (whole, json: string) => {
    const table = readTable(json);
    return table ? renderTable(table) : whole;
  });
}

function asItem(item: OutputItem): OutputItem {
  const [found] = item.kind === "markdown" ? item.text.matchAll(PAGED) : [];
  const table = found && found[0] === item.text.trim() && readTable(found[1] ?? "");
  if (!table) return item.kind === "markdown" ? { ...item, text: asHtml(item.text) } : item;
  const text = rowsOf(table).map((row) => row.join("\t"));
  return { kind: "table", text: text.join("\n"), table };
}

function readTable(json: string): TablePage | undefined {
  try {
    const { columns, data } = JSON.parse(json) as Paged;
    const named = columns.filter(({ name }) => name[0] !== "_rn_");
    return {
      columns: named.map(({ label, name, type, align }) => ({
        name: decodeEntities(String(label[0])),
        type: type[0] ?? "",
        isNumeric: align[0] === "right",
        cells: data.map((row) => decodeEntities(row[String(name[0])] ?? "")),
      })),
      rowNames: data.map((row, index) => row._rn_ ?? String(index + 1)),
      rowCount: data.length,
      columnCount: named.length,
    };
  } catch {
    return undefined;
  }
}

/** The names, and then the first rows. */
function rowsOf({ columns, rowNames }: TablePage): string[][] {
  const rows = rowNames
    .slice(0, SHOWN_ROWS)
    .map((name, index) => [name, ...columns.map(({ cells }) => cells[index] ?? "")]);
  return [["", ...columns.map(({ name }) => name)], ...rows];
}

function renderTable(table: TablePage): string {
  const [head = [], ...rows] = rowsOf(table);
  const line = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell).replace(/\n/g, " ")}</${tag}>`).join("")}</tr>`;
  const caption =
    table.rowCount > rows.length
      ? `<caption>${rows.length} of ${table.rowCount} rows</caption>`
      : "";
  const body = rows.map((row) => line(row, "td")).join("");
  return `<table>${caption}<thead>${line(head, "th")}</thead><tbody>${body}</tbody></table>`;
}
