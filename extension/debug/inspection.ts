// The Debug Adapter Protocol's questions about a stopped R.
import path from "node:path";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { UserError } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import type { Sources } from "./breakpoints";
import type { Debuggee } from "./debuggee";
import type { Described, Frame, Stop } from "./protocol";

/** Up to this many parts are listed at once. The editor asks for more in ranges. */
const PAGE = 100;

function stopOf({ stop }: Debuggee): Stop {
  if (!stop) throw new UserError("R is not stopped. Pause it first.");
  return stop;
}

/** A frame's id is its position, from 1. */
function frameOf(debuggee: Debuggee, id = 1): Frame | undefined {
  return stopOf(debuggee).frames[id - 1];
}

export function listFrames(debuggee: Debuggee, sources: Sources): DebugProtocol.StackFrame[] {
  const { chunk, document, label } = debuggee.chunk;
  const end = { file: document.file, line: chunk.endLine, name: `chunk ${label}, at its end` };
  // Finding how a file is shown is slow, and a deep recursion repeats one place.
  const shown = new Map<number | null, Location>();
  return (debuggee.stop?.frames ?? []).map(({ site, name }, index): DebugProtocol.StackFrame => {
    const id = index + 1;
    if (name !== null) return { id, name, line: 0, column: 0, presentationHint: "subtle" };
    const place = debuggee.code.describe(site ?? 0) ?? end;
    const { file, line } = shown.get(site) ?? sources.toShown(place);
    shown.set(site, { file, line });
    const source = { name: path.basename(place.file), path: file };
    return { id, name: place.name, source, line, column: 1 };
  });
}

export function listScopes(debuggee: Debuggee, frameId: number): DebugProtocol.Scope[] {
  const frame = frameOf(debuggee, frameId);
  const { globals } = stopOf(debuggee);
  const workspace = { name: "Workspace", variablesReference: globals, expensive: false };
  if (!frame || frame.isGlobal) return [workspace];
  return [{ name: "Locals", variablesReference: frame.home, expensive: false }, workspace];
}

export async function listVariables(
  debuggee: Debuggee,
  { variablesReference: handle, filter, start = 0, count }: DebugProtocol.VariablesArguments,
): Promise<DebugProtocol.Variable[]> {
  // Only a long vector is asked for by kind, and all its parts are indexed.
  if (filter === "named") return [];
  const parameters = { handle, start, count: count || PAGE };
  return (await debuggee.query<Described[]>("variables", parameters)).map(toVariable);
}

export async function evaluate(
  debuggee: Debuggee,
  { expression: code, frameId, context }: DebugProtocol.EvaluateArguments,
): Promise<DebugProtocol.EvaluateResponse["body"]> {
  const handle = frameOf(debuggee, frameId)?.home ?? stopOf(debuggee).globals;
  const is_printed = context === "repl" || context === "clipboard";
  const described = await (context === "hover"
    ? debuggee.query<Described>("hover", { code, handle })
    : debuggee.query<Described>("evaluate", { code, handle, is_printed }));
  return { ...toVariable(described), result: described.value };
}

function toVariable(described: Described): DebugProtocol.Variable {
  const { name, value, type, handle, count, isLazy } = described;
  return {
    name,
    value,
    type,
    variablesReference: handle,
    ...(count && count > PAGE && { indexedVariables: count }),
    ...(isLazy && { presentationHint: { lazy: true } }),
  };
}
