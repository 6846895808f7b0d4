import { UserError } from "../../server/base/errors";
import type { Repository } from "./repository";

/** The remote that a plain `git push` on this branch would use, or the only one there is. */
export async function findPushRemote(repository: Repository, branchRef: string): Promise<string> {
  const config = await repository.config();
  const branch = branchRef.replace(/^refs\/heads\//, "");
  const remotes = [...config.keys()].flatMap((key) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
  const remote = [
    config.get(`branch.${branch}.pushremote`),
    config.get("remote.pushdefault"),
    config.get(`branch.${branch}.remote`),
    remotes.length === 1 ? remotes[0] : remotes.find((name) => name === "origin"),
  ].find((name) => name && name !== ".");
  if (remote) return remote;
  throw new UserError(
    remotes.length === 0
      ? 'There is no remote to push to. Run "git remote add origin URL", or publish without pushing.'
      : `There are several remotes. Choose one with "git push --set-upstream REMOTE ${branch}".`,
  );
}

/** Pushes refs under their own names. Naming them overrides any forcing refspec in the config. */
export async function pushRefs(
  repository: Repository,
  remote: string,
  refs: string[],
  signal?: AbortSignal,
): Promise<void> {
  // One at a time, so that a tag does not go out when its branch is refused.
  for (const ref of refs) {
    await repository.run(["push", "--quiet", "--", remote, `${ref}:${ref}`], { signal });
  }
}
