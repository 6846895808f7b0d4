// The doctor's results as text, for a terminal or for a request for help.
import os from "node:os";
import { version } from "../../package.json";
import { count } from "../checks/check";
import type { FindingState, Result } from "./examination";

const MARKS: Record<FindingState, string> = {
  passed: "ok  ",
  warning: "warn",
  failed: "FAIL",
  skipped: "-   ",
};

export interface Machine {
  selvage: string;
  node: string;
  system: string;
}

export function findMachine(): Machine {
  return { selvage: version, node: process.versions.node, system: `${os.type()} ${process.arch}` };
}

export function describeMachine({ selvage, node, system } = findMachine()): string {
  return `Selvage ${selvage}, Node.js ${node}, ${system}`;
}

export function describeResult({ state, title, summary, path, detail, fix }: Result): string {
  const more = [
    ...(detail ? detail.split(/\r?\n/) : []),
    ...(fix ? [`Fix: ${fix.text}`] : []),
    ...(fix?.command ? fix.command.split("\n").map((line) => `  ${line}`) : []),
  ];
  const first = `${MARKS[state]} ${title}: ${summary}${path ? ` (${path})` : ""}`;
  return [first, ...more.map((line) => `       ${line}`.trimEnd())].join("\n");
}

export function worstState(results: Result[]): Exclude<FindingState, "skipped"> {
  const has = (wanted: FindingState): boolean => results.some(({ state }) => state === wanted);
  return (["failed", "warning"] as const).find(has) ?? "passed";
}

export function describeVerdict(results: Result[]): string {
  const tally = (wanted: FindingState, noun: string): string => {
    const { length } = results.filter(({ state }) => state === wanted);
    return length > 0 ? count(length, noun) : "";
  };
  const [failures, warnings] = [tally("failed", "failure"), tally("warning", "warning")];
  if (failures) return warnings ? `${failures} and ${warnings}.` : `${failures}.`;
  return warnings ? `Notebooks run, with ${warnings}.` : "Everything works.";
}

export function describeResults(results: Result[]): string {
  const lines = results.map(describeResult);
  return [describeMachine(), "", ...lines, "", describeVerdict(results), ""].join("\n");
}
