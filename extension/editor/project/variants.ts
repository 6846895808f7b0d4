import * as vscode from "vscode";
import { findVariants } from "../../provenance/variants";
import type { Notebooks } from "../notebooks";
import type { OpenNotebook } from "../openNotebook";
import { throttle } from "../throttle";

export async function selectVariant(notebook: OpenNotebook): Promise<void> {
  const variants = findVariants(notebook.session.notebook);
  if (variants.length === 0)
    return void vscode.window.showInformationMessage(
      "This notebook has no variants. Declare them in _variants.yml, at the project's root.",
    );
  const current = notebook.session.notebook.variant?.name;
  const choices = [
    { label: "Defaults", detail: "The params of the front matter", name: undefined },
    ...variants.map(({ name, params }) => ({
      label: name,
      detail: Object.entries(params)
        .map(([key, value]) => `${key} = ${JSON.stringify(value)}`)
        .join(", "),
      name,
    })),
  ].map((choice) => ({ ...choice, description: choice.name === current ? "current" : undefined }));
  const choice = await vscode.window.showQuickPick(choices, { title: "Select variant" });
  if (choice) await notebook.useVariant(choice.name);
}

/** Names the variant in use, for a notebook that has parameters. */
export function registerVariantStatus(notebooks: Notebooks): vscode.Disposable {
  const item = vscode.window.createStatusBarItem(
    "variant",
    vscode.StatusBarAlignment.Right,
    100.95,
  );
  Object.assign(item, {
    name: "Selvage: variant",
    command: "selvage.selectVariant",
    tooltip: "Click to run with another set of parameters.",
  });
  const update = throttle(30, () => {
    const notebook = notebooks.find(notebooks.activeUri)?.session.notebook;
    item.text = `$(symbol-parameter) ${notebook?.variant?.name ?? "Defaults"}`;
    if (notebook?.document.frontMatter?.params.length) item.show();
    else item.hide();
  });
  return vscode.Disposable.from(item, update, notebooks.onDidChange(update.request));
}
