import * as vscode from "vscode";

/** The extensions that bind RStudio's keys and show run lenses too, by the language they serve. */
const neighbours: Record<string, string[]> = {
  rmd: ["REditorSupport.r", "Ikuyadeu.r"],
  r: ["REditorSupport.r", "Ikuyadeu.r"],
  quarto: ["quarto.quarto"],
};

export function hasNeighbour(languageId: string): boolean {
  return (neighbours[languageId] ?? []).some((id) => vscode.extensions.getExtension(id));
}

export function hasFormattingNeighbour(languageId: string): boolean {
  return hasNeighbour(languageId) || !!vscode.extensions.getExtension("Posit.air-vscode");
}

/** Whether Selvage indents and shades in a document. */
export function helpsTyping(document: vscode.TextDocument): boolean {
  const mode = vscode.workspace.getConfiguration("selvage", document).get<string>("typing");
  return mode === "on" || (mode !== "off" && !hasNeighbour(document.languageId));
}

/** Keeps the context keys that the manifest's key bindings depend on. */
export function registerKeyContexts(): vscode.Disposable {
  const update = (): void => {
    const mode = vscode.workspace.getConfiguration("selvage").get<string>("keys");
    const taken = hasNeighbour(vscode.window.activeTextEditor?.document.languageId ?? "");
    const set = (key: string, isTaken: boolean): void => {
      const active = mode === "on" || (mode !== "off" && !isTaken);
      void vscode.commands.executeCommand("setContext", key, active);
    };
    set("selvage.keysActive", taken);
    // Quarto binds its preview key in files of every language.
    set("selvage.previewKeyActive", taken || hasNeighbour("quarto"));
  };
  update();
  return vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(update),
    // This also fires when a document's language changes.
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidChangeConfiguration(update),
    vscode.extensions.onDidChange(update),
  );
}
