// Pandoc, on the PATH or where an editor keeps its own copy.
import os from "node:os";
import path from "node:path";
import { realPath } from "../../server/base/paths";
import { firstExecutable } from "./findR";
import { findProgram } from "./program";

export function findPandocProgram(): string | undefined {
  const named = process.env.RSTUDIO_PANDOC;
  const elsewhere = (): string[] => [
    ...(named ? [named] : []),
    ...bundledFolders(process, os.homedir(), findProgram("quarto")),
  ];
  return (
    findProgram("pandoc") ??
    firstExecutable(elsewhere().map((folder) => path.join(folder, "pandoc")))
  );
}

/** Where Quarto, RStudio and Positron keep pandoc. The last two ship a whole Quarto. */
export function bundledFolders(
  { platform, arch, env }: Pick<NodeJS.Process, "platform" | "arch" | "env">,
  home: string,
  quarto?: string,
): string[] {
  const { join, dirname } = platform === "win32" ? path.win32 : path.posix;
  const applications = (...names: string[]): string[] => {
    const { ProgramFiles, LOCALAPPDATA } = env;
    const roots = {
      win32: [ProgramFiles, LOCALAPPDATA && join(LOCALAPPDATA, "Programs")],
      darwin: ["/Applications", join(home, "Applications")],
    }[platform as string] ?? ["/usr/lib", "/usr/share", "/opt", join(home, "opt")];
    return roots.flatMap((root) => (root ? names.map((name) => join(root, name)) : []));
  };
  const editors = {
    win32: ["RStudio", "Positron"],
    darwin: ["RStudio.app/Contents", "Positron.app/Contents"],
  }[platform as string] ?? ["rstudio", "rstudio-server", "positron"];
  const resources = platform === "darwin" ? "Resources" : "resources";
  const quartos = [
    ...(quarto ? [dirname(dirname(realPath(quarto)))] : []),
    ...applications(platform === "win32" ? "Quarto" : "quarto"),
    ...applications(...editors).flatMap((editor) =>
      [`${resources}/app/bin`, `${resources}/app`, "bin"].map((part) =>
        join(editor, part, "quarto"),
      ),
    ),
  ];
  const processor = arch === "arm64" ? "aarch64" : "x86_64";
  return quartos.flatMap((root) => [join(root, "bin/tools", processor), join(root, "bin/tools")]);
}
