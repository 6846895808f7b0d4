import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { startServer } from "../support/lsp";
import { chunk, makeProject } from "../support/project";
import { median, percentile, time, type Figure } from "./measure";

const warmUp = 20;
const keystrokes = 200;
const usageFile = makeProject().path("usage.json");
process.env.SELVAGE_BENCH_USAGE = usageFile;

/** No two chunks are alike, within a notebook or between them, so caches get no free hits. */
function notebook(id: string, lines: number): string {
  let text =
    `---\ntitle: Study ${id}\nparams:\n  cutoff: 5\n---\n\n` +
    chunk("r setup", 'knitr::read_chunk("code/shared.R")', 'source("R/tools.R")') +
    chunk("r load");
  for (let step = 0; step < (lines - 12) / 20; step++) {
    const name = `${id}_${step}`;
    const input = step ? `kept_${id}_${step - 1}` : "raw";
    text +=
      `\n## Step ${step}\n\nThe table has \`r nrow(${input})\` rows.\nSome *more* text.\n\n` +
      chunk(
        `r step-${step}, fig.width=7, dependson="${step ? `step-${step - 1}` : "load"}"`,
        `kept_${name} <- subset(${input}, count > params$cutoff)`,
        `fit_${name} <- lm(count ~ group + batch, data = kept_${name})`,
        `score_${name} <- function(values, weight = ${step}) {`,
        "  centred <- values - mean(values, na.rm = TRUE)",
        "  rescale(centred) * weight",
        "}",
        `for (group in unique(kept_${name}$group)) {`,
        `  print(score_${name}(kept_${name}$count[kept_${name}$group == group]))`,
        "}",
        `plot(fit_${name}, which = 1, main = "Step ${step}")`,
        `summary(fit_${name})`,
        "total <- 1",
      );
  }
  return text;
}

function project(count: number): Record<string, string> {
  const files = {
    "_workflowr.yml": 'knit_root_dir: "."\n',
    "code/shared.R": '## ---- load\nraw <- read.csv("data/counts.csv")\n',
    "R/tools.R": "rescale <- function(x) x / max(x)\n",
  };
  for (let index = 0; index < count; index++)
    files[`analysis/n${index}.Rmd`] = notebook(`n${index}`, 220);
  return files;
}

async function withServer(files, measure) {
  const cleanups = [];
  const nodeArguments = ["--import", path.join(__dirname, "usage.mjs")];
  try {
    const start = performance.now();
    const context = { after: (cleanup) => cleanups.push(cleanup) };
    return await measure(await startServer(context, files, { nodeArguments }), start);
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}

async function usageOf(server): Promise<{ cpu: number; memory: number }> {
  fs.rmSync(usageFile, { force: true });
  process.kill(server.pid, "SIGUSR2");
  while (!fs.existsSync(usageFile)) await setTimeout(5);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(fs.readFileSync(usageFile, "utf8"));
  return { cpu: (userCPUTime + systemCPUTime) / 1000, memory: maxRSS / 1024 };
}

/** Types into a chunk in the middle, and hovers over a variable there after each keystroke. */
function typing(lines: number) {
  const name = "analysis/long.Rmd";
  return withServer({ ...project(199), [name]: notebook("long", lines) }, async (server) => {
    await server.open(name);
    assert.deepEqual(await server.diagnostics(name), []);
    const fit = `fit_long_${Math.floor(lines / 40)}`;
    const variable = server.at(name, `summary(‸${fit})`);
    const { range } = server.at(name, `summary(${fit})\ntotal <- 1‸`);
    const [diagnostics, hovers] = [[], []];
    let before;
    for (let count = 0; count < warmUp + keystrokes; count++) {
      if (count === warmUp) before = await usageOf(server);
      const textDocument = { uri: server.uri(name), version: count + 2 };
      const change = { textDocument, contentChanges: [{ range, text: String(count % 10) }] };
      const published = server.nextDiagnostics(name);
      diagnostics.push(
        await time(() => Promise.all([server.notify("textDocument/didChange", change), published])),
      );
      hovers.push(await time(async () => assert.match(await server.hover(variable), /lm\(/)));
    }
    const cpu = ((await usageOf(server)).cpu - before.cpu) / keystrokes;
    return { diagnostics: diagnostics.slice(warmUp), hover: hovers.slice(warmUp), cpu };
  });
}

/** The lens can only count the readers once every notebook is resolved. */
function indexing() {
  return withServer(project(200), async (server, start) => {
    const [lens] = await server.ask("codeLens", "code/shared.R");
    assert.equal(lens.command.title, "Used by 200 notebooks");
    const elapsed = performance.now() - start;
    const { cpu } = await usageOf(server);
    const symbols = await time(() => server.request("workspace/symbol", { query: "score" }));
    return { elapsed, cpu, symbols, memory: (await usageOf(server)).memory };
  });
}

export async function run(): Promise<Figure[]> {
  const figures: Figure[] = [];
  const add = (name, value, unit, limit?) => figures.push({ name, value, unit, limit });
  const [short, long] = [await typing(1500), await typing(15_000)];
  for (const what of ["diagnostics", "hover"]) {
    add(`${what}, 1,500 lines, median`, median(short[what]), "ms");
    add(`${what}, 1,500 lines, p95`, percentile(short[what], 0.95), "ms", 20);
    add(`${what}, 15,000 lines, median`, median(long[what]), "ms");
    add(`${what}, 15,000 lines, p95`, percentile(long[what], 0.95), "ms", 200);
    add(`${what}, ratio of medians`, median(long[what]) / median(short[what]), "×", 10);
  }
  add("CPU for a keystroke and a hover, 1,500 lines", short.cpu, "ms");
  add("CPU for a keystroke and a hover, 15,000 lines", long.cpu, "ms");
  const starts = [await indexing(), await indexing(), await indexing()];
  const each = (field) => starts.map((start) => start[field]);
  add("start and index 200 notebooks, median", median(each("elapsed")), "ms", 2000);
  add("CPU for that, median", median(each("cpu")), "ms");
  add("first search for a symbol, median", median(each("symbols")), "ms");
  add("peak memory", Math.max(...each("memory")), "MB", 200);
  return figures;
}
