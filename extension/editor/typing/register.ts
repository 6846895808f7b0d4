import * as vscode from "vscode";
import { registerIndent } from "./enter";
import { registerFormatting } from "./formatProvider";
import { registerTypingKeys } from "./keys";
import { registerShading } from "./shading";

export function registerTyping(): vscode.Disposable {
  return vscode.Disposable.from(
    registerTypingKeys(),
    registerIndent(),
    registerShading(),
    registerFormatting(),
  );
}
