// The options of `build` and `publish` that say where notebooks run, and how many at a time.
import { InvalidArgumentError, Option, type Command } from "commander";
import type { Notebook } from "../../server/document/model";
import { localExecutor, type Executor } from "../build/executor";
import { DEFAULT_JOBS, SlurmExecutor, type SlurmWatchers } from "../slurm/executor";
import { printProgress } from "./terminal";

export interface PlacementOptions {
  on: "local" | "slurm";
  jobs?: number;
}

export function addPlacementOptions(command: Command): Command {
  const where = new Option("--on <where>", "run here, or each notebook as a Slurm job");
  const description = `notebooks to run at a time (default: 1, or ${DEFAULT_JOBS} on Slurm)`;
  return command
    .addOption(where.choices(["local", "slurm"]).default("local"))
    .option("--jobs <count>", description, countOption);
}

/** The caller closes the executor when the command has ended. */
export function choosePlacement(
  notebooks: Notebook[],
  { on, jobs }: PlacementOptions,
  onJob?: SlurmWatchers["onJob"],
): { executor: Executor; jobs: number } {
  if (on === "local") return { executor: localExecutor, jobs: jobs ?? 1 };
  const executor = new SlurmExecutor(notebooks, { onProgress: printProgress, onJob });
  return { executor, jobs: jobs ?? DEFAULT_JOBS };
}

function countOption(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1.");
  return Number(text);
}
