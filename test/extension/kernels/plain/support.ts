import { startEmbeddedR } from "../../../../extension/kernels/embedded/connection";
import { findR } from "../../../../extension/kernels/findR";
import { createPlainKernel } from "../../../../extension/kernels/plain/plainKernel";
import { startSystemR } from "../../../../extension/kernels/systemR";
import { diskFiles } from "../../../../server/document/files";
import { resolveNotebook } from "../../../../server/document/resolve";
import { loadRParser } from "../../../../server/document/rParser";

export const connections = {
  machine: (directory) => startSystemR(findR(), { directory }),
  embedded: (directory) => startEmbeddedR({ directory }),
};

/** A plain kernel on one notebook of a scratch project, which lasts until the test ends. */
export async function openKernel(
  t,
  project,
  name,
  { connect = connections.machine, ...given } = {},
) {
  await loadRParser();
  const settings = { target: "md", files: diskFiles, ...given };
  const kernel = createPlainKernel(settings, () => connect(project.root));
  t.after(() => kernel.dispose());
  const load = async () => {
    const notebook = resolveNotebook(project.path(name), settings.files);
    await kernel.load(notebook);
    return notebook.document.blocks;
  };
  /** Knits the notebook, after replacing its text where some is given. */
  const knit = async (text, onText) => {
    if (text !== undefined) project.write(name, text);
    const outputs = [];
    for (const block of await load()) {
      outputs.push(await kernel.run(block, onText));
      if (outputs.at(-1).exit !== undefined) break;
    }
    const parts = outputs.flatMap(({ markdown, exit }) => [markdown, exit ?? []].flat());
    return {
      markdown: await kernel.assemble(parts),
      figures: outputs.flatMap(({ figures }) => figures),
      codeFiles: outputs.flatMap(({ codeFiles }) => codeFiles),
    };
  };
  return { kernel, knit };
}
