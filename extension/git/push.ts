// Where a plain `git push` would send a branch.
import { UserError } from "../../server/base/errors";
import { GitFailure } from "./gitProcess";
import type { Repository } from "./repository";

export interface PushTarget {
  remote: string;
  /** The full name of the branch there. */
  ref: string;
}

/** Pushes one refspec. The editor has its own, which can ask for a password. */
export type Pusher = (remote: string, refspec: string) => Promise<void>;

export async function findPushTarget(
  repository: Repository,
  branchRef: string,
): Promise<PushTarget> {
  const config = await repository.config();
  const branch = branchRef.replace(/^refs\/heads\//, "");
  const remote = findRemote(config, branch);
  // remote.NAME.push comes first. Git applies it here, unless its source is HEAD.
  const mapped =
    (await repository.run(["for-each-ref", "--format=%(push:remoteref)", branchRef])) ||
    /^\+?HEAD:(.+)/.exec(config.get(`remote.${remote}.push`) ?? "")?.[1];
  if (mapped) return { remote, ref: mapped.startsWith("refs/") ? mapped : `refs/heads/${mapped}` };

  const upstream =
    config.get(`branch.${branch}.remote`) === remote && config.get(`branch.${branch}.merge`);
  const mode = config.get("push.default") ?? "simple";
  if (!upstream || upstream === branchRef || ["current", "matching"].includes(mode))
    return { remote, ref: branchRef };
  if (["upstream", "tracking"].includes(mode)) return { remote, ref: upstream };
  throw new UserError(
    `The branch ${branch} follows ${upstream.replace(/^refs\/heads/, () => remote)}, which has ` +
      'another name. Run "git config push.default upstream" to push there, or ' +
      '"git config push.default current" to push under its own name.',
  );
}

/** The one that the settings name, or the only one there is. */
function findRemote(config: Map<string, string>, branch: string): string {
  const remotes = [...config.keys()].flatMap((key) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
  const remote = [
    config.get(`branch.${branch}.pushremote`),
    config.get("remote.pushdefault"),
    config.get(`branch.${branch}.remote`),
    remotes.length === 1 ? remotes[0] : remotes.find((name) => name === "origin"),
  ].find((name) => name && name !== ".");
  // The editor's git could take it for an option.
  if (remote?.startsWith("-")) throw new UserError(`"${remote}" is not a valid name for a remote.`);
  if (remote) return remote;
  throw new UserError(
    remotes.length === 0
      ? 'There is no remote to push to. Run "git remote add origin URL", or publish without pushing.'
      : `There are several remotes. Choose one with "git push --set-upstream REMOTE ${branch}".`,
  );
}

/** Naming both ends of a refspec overrides any forcing one in the settings. */
export function gitPusher(repository: Repository, signal?: AbortSignal): Pusher {
  return async (remote, refspec) => {
    await repository.run(["push", "--quiet", "--", remote, refspec], { signal });
  };
}

/** For what another pusher's git printed. */
export function pushFailure(printed: string): UserError {
  return new GitFailure("push", printed);
}
