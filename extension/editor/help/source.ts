import * as vscode from "vscode";
import type { SymbolParams } from "../../../server/document/protocol";
import { packageReader } from "./reader";

const scheme = "selvage-package";

/** R reads the function only when the editor opens this. */
export function sourceUri({ file, package: owner, name }: SymbolParams): string {
  const path = `/${owner}/${name.replaceAll("/", "_")}.R`;
  const query = JSON.stringify({ file, package: owner, name });
  return vscode.Uri.from({ scheme, path, query }).toString();
}

/** VS Code lets nobody edit a provider's text. */
export function registerPackageSource(): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(scheme, {
    provideTextDocumentContent: ({ query }) =>
      packageReader().sourceText(JSON.parse(query) as SymbolParams),
  });
}
