import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { NoRepository, Repository } from "../git/repository";
import { pageFile, projectFolder } from "../project/layout";

/** The one repository that holds all the notebooks. */
export async function findRepository(notebooks: Notebook[]): Promise<Repository> {
  const [first] = notebooks;
  if (!first) throw new UserError("There is no notebook to publish.");
  const repository = await Repository.find(path.dirname(first.document.file));
  if (!repository) throw new NoRepository(projectFolder(first));
  const stranger = notebooks.find(({ document }) => !repository.holds(realLocation(document.file)));
  if (stranger) {
    throw new UserError(
      `${stranger.document.file} is not in the repository ${repository.root}. Publish it separately.`,
    );
  }
  return repository;
}

export function checkDistinctPages(notebooks: Notebook[], repository: Repository): void {
  const owners = new Map<string, string>();
  for (const notebook of notebooks) {
    const page = displayPath(realLocation(pageFile(notebook)), repository.root);
    const name = displayPath(realLocation(notebook.document.file), repository.root);
    const owner = owners.get(page);
    if (owner) throw new UserError(`${owner} and ${name} would both become ${page}. Rename one.`);
    owners.set(page, name);
  }
}

/** Refuses files that git cannot take, or has been told not to. */
export async function checkCommittable(repository: Repository, files: string[]): Promise<void> {
  const stranger = files.find((file) => !repository.holds(file));
  if (stranger) {
    throw new UserError(
      `${stranger} cannot be committed: it is outside the repository ${repository.root}, or in ` +
        "another one within it. Check output_dir in _site.yml.",
    );
  }
  const ignored = (await repository.ignored(files)).map((file) => repository.nameOf(file));
  if (ignored.length === 0) return;
  const others = ignored.length > 3 ? ` and ${ignored.length - 3} more` : "";
  throw new UserError(
    `Git ignores ${ignored.slice(0, 3).join(", ")}${others}, which publishing must commit. ` +
      'Change the rule in .gitignore ("git check-ignore -v FILE" shows it), then publish again.',
  );
}
