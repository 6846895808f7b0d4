import { startServer } from "../support/lsp";
import { until } from "../support/processes";
import { chunk, cliPath, makeProject } from "../support/project";
import { median, percentile, time, type Figure } from "./measure";

const typed =
  "result <- starwars |> mutate(size = str_length(name), .keep = mean(height)) |> summarise(s";

/** Each sample is a keystroke and its list, at the end of 300 lines that attach the tidyverse. */
export async function run(): Promise<Figure[]> {
  const cleanups = [];
  const options = { command: [cliPath, "lsp"], env: { HOME: makeProject().root } };
  const server = await startServer(
    { after: (one) => cleanups.push(one) },
    { "n.Rmd": "" },
    options,
  );
  const steps = Array.from({ length: 50 }, (_, step) =>
    chunk("r", `kept_${step} <- mpg |>`, `  filter(hwy > ${step})`, `summary(kept_${step})`),
  );
  const above = [chunk("r", "library(tidyverse)"), ...steps].join("\n");
  const line = above.split("\n").length;
  const complete = async (code) => {
    const textDocument = await server.open("n.Rmd", above + chunk("r", code));
    const position = { line, character: code.length };
    const found = await server.request("textDocument/completion", { textDocument, position });
    return found.items ?? found;
  };
  const has = async (name) =>
    (await complete(name.slice(0, -1))).some(({ label }) => label === name);
  const indexing = await time(async () => {
    for (const name of ["ggplot", "mutate", "fct_lump"]) await until(() => has(name));
  });
  const samples = [];
  for (let round = 0; round < 4; round++) {
    for (let length = 1; length <= typed.length; length++) {
      samples.push(await time(() => complete(`${" ".repeat(round)}${typed.slice(0, length)}`)));
    }
  }
  cleanups.forEach((cleanup) => cleanup());
  const warm = samples.slice(typed.length);
  return [
    { name: "first reading of the tidyverse", value: indexing, unit: "ms" },
    { name: "completion with the tidyverse, median", value: median(warm), unit: "ms" },
    {
      name: "completion with the tidyverse, p95",
      value: percentile(warm, 0.95),
      unit: "ms",
      limit: 30,
    },
  ];
}
