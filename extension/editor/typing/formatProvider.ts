import path from "node:path";
import * as vscode from "vscode";
import { loadRParser } from "../../../server/document/rParser";
import { cellFilter } from "../documents";
import { plainText, showFailure } from "../messages";
import { hasFormattingNeighbour } from "../neighbours";
import { cellOf } from "../notebookView/positions";
import { chosenR } from "../rSetting";
import { linesIn, rangeOf, regionsOf } from "./documents";
import { runFormatter, type FormatterOptions } from "./formatters";
import { formatRegions, type Formatted } from "./formatting";

const MAX_LISTED = 5;

/** VS Code also formats whole documents, cells and notebooks through a provider for ranges. */
export function registerFormatting(): vscode.Disposable {
  let provider: vscode.Disposable | undefined;
  // With two providers VS Code asks which to use, so stepping aside means not being one.
  const update = (): void => {
    provider?.dispose();
    const choice = chosenFormatter();
    if (choice === "off") return;
    const selector = ["r", "rmd", "quarto"]
      .filter((language) => choice !== "auto" || !hasFormattingNeighbour(language))
      .flatMap((language) => [
        { language, scheme: "file" },
        { language, scheme: "untitled" },
        { language, ...cellFilter },
      ]);
    provider = vscode.languages.registerDocumentRangeFormattingEditProvider(selector, {
      provideDocumentRangeFormattingEdits: (document, range, _options, token) =>
        format(document, range, choice, token),
    });
  };
  update();
  return vscode.Disposable.from(
    { dispose: () => provider?.dispose() },
    vscode.extensions.onDidChange(update),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration("selvage.formatter") && update(),
    ),
  );
}

function chosenFormatter(): FormatterOptions["choice"] | "off" {
  const setting = vscode.workspace.getConfiguration("selvage").get("formatter");
  return setting === "air" || setting === "styler" || setting === "off" ? setting : "auto";
}

async function format(
  document: vscode.TextDocument,
  range: vscode.Range,
  choice: FormatterOptions["choice"],
  token: vscode.CancellationToken,
): Promise<vscode.TextEdit[]> {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage(
      "Selvage starts no formatter in Restricted Mode. Trust this workspace to format its R code.",
    );
    return [];
  }
  const cell = cellOf(document);
  const uri = cell?.notebook.uri ?? document.uri;
  const stopper = new AbortController();
  const listener = token.onCancellationRequested(() => stopper.abort());
  const folder = uri.scheme === "file" ? path.dirname(uri.fsPath) : undefined;
  const options = { choice, r: chosenR(uri), folder, signal: stopper.signal };
  try {
    await loadRParser();
    const { version } = document;
    const isWhole = document.getText(range).length === document.getText().length;
    const { replacements, leftAlone } = await formatRegions(
      document.getText(),
      regionsOf(document),
      (pieces) => runFormatter(pieces, options),
      isWhole ? undefined : linesIn(range),
    );
    if (token.isCancellationRequested || document.version !== version) return [];
    const name = path.basename(uri.fsPath) + (cell ? `, cell ${cell.index + 1}` : "");
    if (leftAlone[0]) void vscode.window.showWarningMessage(plainText(describe(name, leftAlone)));
    return replacements.map((each) => new vscode.TextEdit(rangeOf(document, each), each.text));
  } catch (error) {
    if (!token.isCancellationRequested) showFailure(error);
    return [];
  } finally {
    listener.dispose();
  }
}

function describe(name: string, leftAlone: Formatted["leftAlone"]): string {
  const listed = leftAlone
    .slice(0, MAX_LISTED)
    .map(({ line, reason }) => `line ${line} (${reason})`);
  const more = leftAlone.length > MAX_LISTED ? `, and ${leftAlone.length - MAX_LISTED} more` : "";
  return `Some code in ${name} was left as it is: ${listed.join(", ")}${more}.`;
}
