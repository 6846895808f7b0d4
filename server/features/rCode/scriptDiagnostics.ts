import { isScriptPath } from "../../workspace/fileIndex";
import { toDiagnostic } from "../diagnostics";
import { Positions } from "../dispatch/positions";
import type { Server } from "../dispatch/topics";
import { NameIndex } from "../names/nameIndex";
import { missingPackages } from "./missing";
import type { PackageStore } from "../../packages/store";

const pauseInTyping = 250;

/** Missing packages in the open scripts that no notebook runs, which get no other diagnostics. */
export function registerScriptDiagnostics(
  { connection, workspace, capabilities }: Server,
  packages: PackageStore,
): void {
  const index = new NameIndex(workspace);
  let marked: string[] = [];
  const publish = (): void => {
    const positions = new Positions(workspace);
    const current = workspace
      .openFiles()
      .filter((file) => isScriptPath(file) && workspace.notebooksUsing(file).length === 0)
      .map((file) => ({
        uri: workspace.uriOf(file),
        diagnostics: missingPackages(index.scriptFlow(file), packages)
          .filter((problem) => problem.file === file)
          .map((problem) => toDiagnostic(problem, positions, capabilities)),
      }))
      .filter(({ diagnostics }) => diagnostics.length > 0);
    const cleared = marked.filter((uri) => !current.some((one) => one.uri === uri));
    for (const uri of cleared) void connection.sendDiagnostics({ uri, diagnostics: [] });
    for (const params of current) void connection.sendDiagnostics(params);
    marked = current.map(({ uri }) => uri);
  };
  let timer: NodeJS.Timeout | undefined;
  workspace.onChange(() => {
    clearTimeout(timer);
    timer = setTimeout(publish, pauseInTyping);
  });
}
