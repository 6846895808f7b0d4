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
    force: (label) => session.runChunk(view(label).block.startLine, { ignoringCache: true }),
    /** Label -> state, for every chunk. */
    states: () =>
      Object.fromEntries(
        session.views().flatMap(({ block, state }) => (block.label ? [[block.label, state]] : [])),
      ),
    /** The labels of the chunks that run during `action`, in order. */
    async ran(action) {
      const labels = new Set();
      const listener = session.onChange(() => {
        for (const { block, state } of session.views())
          if (state === "running") labels.add(block.label);
      });
      const error = await action();
      listener.dispose();
      if (error) throw error;
      return [...labels];
    },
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
