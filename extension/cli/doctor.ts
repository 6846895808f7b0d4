import type { Command } from "commander";
import { runDoctor } from "../doctor";
import type { Result } from "../doctor/examination";
import {
  describeMachine,
  describeResult,
  describeVerdict,
  findMachine,
  worstState,
} from "../doctor/report";
import { cancellation, EXIT_FAILURE, printable, printJson } from "./terminal";

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("find R, pandoc and git, and try a small notebook; exits 1 on a failure")
    .option("--json", "print the checks as JSON")
    .action(async ({ json }: { json?: boolean }) => {
      const say = (text: string): unknown => json || console.log(printable(text));
      say(`${describeMachine()}\n`);
      const results = await runDoctor({
        folder: process.cwd(),
        signal: cancellation(),
        onResult: (result) => say(describeResult(result)),
      });
      const state = worstState(results);
      if (state === "failed") process.exitCode = EXIT_FAILURE;
      say(`\n${describeVerdict(results)}`);
      if (json) printJson({ state, ...findMachine(), checks: results.map(describe) });
    });
}

function describe({ id, title, state, summary, version, path, detail, fix }: Result): object {
  const advice = fix && { text: fix.text, command: fix.command };
  return { id, title, state, summary, version, path, detail, fix: advice };
}
