// Checks that the text alone can answer.
import path from "node:path";
import { identifiersOf } from "../../server/analysis/identifiers";
import { isSessionInformation } from "../../server/analysis/vocabulary";
import { displayPath } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import { isInside, realPath } from "../../server/base/paths";
import { expandTilde } from "../../server/base/rUserFolder";
import { isSharePath } from "../../server/base/spelling";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { projectFolder } from "../project/layout";
import type { CheckRule } from "./check";

const QUOTED_PATH = /(["'])((?:\/|\\{4}|~[/\\]|[a-z]:[/\\]).+?)\1/gi;

export const sessionInformation: CheckRule = {
  id: "session-information",
  title: "Session information",
  why: "The versions of R and its packages are needed to repeat a run.",
  judge({ notebook }) {
    const { project, chunks, document } = notebook;
    if (project.sessionInfo) return { state: "passed", summary: "recorded" };
    const evaluated = chunks.filter(
      ({ chunk }) => !chunk.options.some(({ name, value }) => name === "eval" && value === false),
    );
    const { calls } = identifiersOf(
      evaluated
        .filter(({ chunk }) => chunk.engine === "r")
        .map(({ code }) => code.map(({ text }) => text).join("\n")),
    );
    if (calls.some(isSessionInformation)) {
      return { state: "passed", summary: "recorded" };
    }
    const isOverridden = document.frontMatter?.data.workflowr !== undefined || !project.isWorkflowr;
    const file = isOverridden ? document.file : path.join(project.root, "_workflowr.yml");
    const text = 'Set sessioninfo to "sessionInfo()", or call it in the last chunk.';
    return {
      state: "failed",
      summary: "not recorded",
      fix: { text, action: "open", location: { file, line: 1 } },
    };
  },
};

export const relativePaths: CheckRule = {
  id: "relative-paths",
  title: "File paths",
  why: "An absolute path to a file of the project works only on this machine.",
  judge({ notebook }) {
    const { project } = notebook;
    const found = findAbsolutePaths(notebook);
    const [first] = found;
    if (!first) return { state: "passed", summary: "relative" };
    const items = found.map(
      ({ file, line, target }) =>
        `${displayPath(file, project.root)}:${line}: write "${displayPath(target, realPath(project.knitDirectory))}"`,
    );
    const fix = {
      text: "Write each path from the knit directory.",
      action: "open",
      location: first,
    } as const;
    return {
      state: "failed",
      summary: "absolute",
      lists: [{ title: "Absolute paths", items }],
      fix,
    };
  },
};

/** As workflowr does, this looks at every quoted string; and in the scripts too. */
function findAbsolutePaths(notebook: Notebook): (Location & { target: string })[] {
  const { document, codeFiles } = notebook;
  const root = projectFolder(notebook);
  const texts = [
    document,
    ...codeFiles.map((file) => ({ file, text: diskFiles.read(file) ?? "" })),
  ];
  return texts.flatMap(({ file, text }) =>
    text.split("\n").flatMap((line, index) =>
      [...line.matchAll(QUOTED_PATH)].flatMap(([, , given = ""]) => {
        const expanded = expandTilde(given.replaceAll("\\\\", "\\"));
        if (process.platform === "win32" && isSharePath(expanded) && !isSharePath(root)) return [];
        const target = path.isAbsolute(expanded) ? realPath(expanded) : undefined;
        return target && isInside(root, target) ? [{ file, line: index + 1, target }] : [];
      }),
    ),
  );
}
