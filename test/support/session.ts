import { NotebookSession } from "../../extension/run/session";
import { diskFiles } from "../../server/document/files";

/** A session on a project's notebook, which ends with the test. Chunks go by their labels. */
export async function openSession(context, project, { name = "n.Rmd", ...settings } = {}) {
  const session = await NotebookSession.open(project.path(name), { files: diskFiles, ...settings });
  context.after(() => session.dispose());
  const view = (label) => session.views().find(({ block }) => block.label === label);
  return {
    session,
    view,
    run: (label) => session.runChunk(view(label).block.startLine),
    printed: (label) =>
      view(label)
        .output.markdown.match(/(?<=^## ).*/gm)
        ?.join("\n") ?? "",
    edit(from, to, file = name) {
      project.write(file, project.read(file).replace(from, to));
      return session.update();
    },
  };
}
