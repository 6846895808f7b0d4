// A project on disk, with its notebook open in a session and perhaps not saved.
import fs from "node:fs";
import { NotebookSession } from "../../../../extension/run/session";
import { hasCode } from "../../../../extension/run/steps";
import { diskFiles, withOverlay } from "../../../../server/document/files";
import { makeProject } from "../../../support/project";
import { readFiles } from "./oracle";
import { renderNotebook } from "./render";

export class Editor {
  readonly project = makeProject();
  readonly file = this.project.path("n.Rmd");
  session;
  /** The versions in the editor and on disk. */
  shown;
  saved;

  /** Files other than the notebook are always saved. */
  edit(version, { isSaved }) {
    const { project } = this;
    this.shown = version;
    if (isSaved) this.saved = version;
    const files = { ...version.files, "n.Rmd": renderNotebook(this.saved) };
    for (const name of Object.keys(readFiles(project, "data")))
      if (!(name in files)) fs.rmSync(project.path(name));
    for (const [name, text] of Object.entries(files))
      if (!project.exists(name) || project.read(name) !== text) project.write(name, text);
  }

  /** Unsaved text outlasts a session, as it does when the window is reloaded. */
  async open() {
    await this.close();
    const files = withOverlay(diskFiles, (file) =>
      file === this.file && this.shown !== this.saved ? renderNotebook(this.shown) : undefined,
    );
    this.session = await NotebookSession.open(this.file, { files });
  }

  async close() {
    await this.session?.dispose();
  }

  /** One for each piece. */
  views() {
    return this.session.views().filter(({ block }) => hasCode(block));
  }
}
