// Whether shell and Python chunks can be cached here.
import { findLibrary } from "../watcher/library";
import type { Examination } from "./examination";

const LOSS = "Without it, {bash} and {python} chunks run in every build.";

export const watcher: Examination = {
  id: "watcher",
  title: "Watching programs",
  group: "Tools",
  advice: {
    text: `${LOSS} It needs a working C compiler, and ~/.config/selvage on a disk that can run programs.`,
  },
  async examine() {
    const library = await findLibrary();
    switch (library.lack) {
      case undefined:
        return { state: "passed", summary: "shell and Python chunks can be cached" };
      case "system":
        return { state: "skipped", summary: "only on Linux with glibc" };
      case "setting":
        return { state: "skipped", summary: "turned off" };
      case "compiler": {
        const text = `${LOSS} Install gcc or clang.`;
        return { state: "warning", summary: "no C compiler was found", fix: { text } };
      }
      case "compiling": {
        const { detail } = library;
        return { state: "warning", summary: "could not be set up", detail, fix: this.advice };
      }
    }
  },
};
