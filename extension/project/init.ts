// A new project, laid out as workflowr lays one out.
import fs from "node:fs";
import path from "node:path";
import { assetPath } from "../../server/base/assets";
import { UserError } from "../../server/base/errors";
import { entryAt, realPath } from "../../server/base/paths";
import { checkCanCommit } from "../git/readiness";
import { initRepository, Repository } from "../git/repository";
import { GitTransaction } from "../git/transaction";
import { today } from "../system/today";

/**
 * Adds only the files that are missing, and commits them only to a repository that it makes. Gives the
 * first notebook. Notebooks run without git, so trouble with that is only a warning.
 */
export async function createProject(
  folder: string,
  onWarning?: (message: string) => void,
): Promise<string> {
  if (entryAt(path.join(folder, "_workflowr.yml")))
    throw new UserError(`${folder} is a project already.`);
  const template = assetPath("template");
  const values: Record<string, string> = {
    NAME: JSON.stringify(path.basename(folder)),
    SEED: today().replaceAll("-", ""),
  };
  const made: string[] = [];
  try {
    for (const name of fs.readdirSync(template, { recursive: true, encoding: "utf8" })) {
      // npm and vsce leave out a .gitignore, so the template's has no dot.
      const [from, to] = [
        path.join(template, name),
        path.join(folder, name.replace(/^gitignore$/, ".$&")),
      ];
      if (!fs.statSync(from).isFile() || entryAt(to)) continue;
      fs.mkdirSync(path.dirname(to), { recursive: true });
      const text = fs
        .readFileSync(from, "utf8")
        .replace(/\b(NAME|SEED)\b/g, (word) => values[word] as string);
      fs.writeFileSync(to, text, { flag: "wx" });
      made.push(realPath(to));
    }
  } catch (error) {
    throw new UserError(`Cannot create the project: ${(error as Error).message}`);
  }
  try {
    if (!(await Repository.find(folder))) await startRepository(folder, made);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    onWarning?.(`The project's files are not committed. ${error.message}`);
  }
  return path.join(folder, "analysis", "first-analysis.Rmd");
}

async function startRepository(folder: string, files: string[]): Promise<void> {
  await initRepository(folder);
  const repository = (await Repository.find(folder)) as Repository;
  const transaction = GitTransaction.begin(repository, await checkCanCommit(repository));
  await transaction.commit(files, "Start the project", { isGenerated: true });
  await transaction.finish();
}
