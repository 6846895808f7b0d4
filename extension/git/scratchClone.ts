// A commit's files in a scratch folder. The user's repository writes them, and not `git clone`, so
// its own filters, LFS objects and partial-clone remote serve, and none of its hooks runs.
import fs from "node:fs";
import path from "node:path";
import { entryAt } from "../../server/base/paths";
import { runGit } from "./gitProcess";
import { algorithmOf, Repository } from "./repository";

/** The clone borrows the objects of `source`, and changes neither its refs nor its index. */
export async function cloneAt(
  source: Repository,
  commit: string,
  folder: string,
  signal?: AbortSignal,
): Promise<void> {
  const own = path.join(folder, ".git");
  const settings = { "core.hooksPath": path.join(own, "hooks") };
  const [[objects, shallow = ""], tags, { submodules }] = await Promise.all([
    source.pathsOf("objects", "shallow"),
    source.run(["for-each-ref", "--format=update %(refname) %(objectname)", "refs/tags"]),
    source.treeOf(commit),
  ]);

  // Code may ask git for the version that it runs in.
  fs.mkdirSync(folder, { recursive: true });
  const variables = { GIT_DEFAULT_HASH: algorithmOf(commit) };
  await runGit(folder, ["init", "--quiet", "--template="], { settings, variables });
  fs.writeFileSync(path.join(own, "objects", "info", "alternates"), `${objects}\n`);
  if (source.isShallow) fs.copyFileSync(shallow, path.join(own, "shallow"));
  const input = `update HEAD ${commit}\n${tags && `${tags}\n`}`;
  await runGit(folder, ["update-ref", "--no-deref", "--stdin"], { input, settings });

  await runGit(folder, ["read-tree", "--reset", "-u", "--no-recurse-submodules", commit], {
    indexFile: path.join(own, "index"),
    variables: { GIT_DIR: source.gitDirectory, GIT_WORK_TREE: folder },
    settings: {
      ...settings,
      "core.fsmonitor": "",
      "core.sparseCheckout": "false",
      "core.splitIndex": "false",
      "index.sparse": "false",
      // The run may have no need of that file.
      "lfs.skipDownloadErrors": "true",
    },
    signal,
  });

  for (const [place, pinned] of submodules) {
    const module = entryAt(path.join(place, ".git")) && (await Repository.find(place));
    if (module && (await module.commitOf(pinned)))
      await cloneAt(module, pinned, path.join(folder, source.nameOf(place)), signal);
  }
}
