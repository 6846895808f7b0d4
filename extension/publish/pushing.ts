import { describeError, displayPath, UserError } from "../../server/base/errors";
import { realPath } from "../../server/base/paths";
import { findHosting, pagesAddress } from "../git/hosting";
import { findPushTarget, gitPusher, type Pusher } from "../git/push";
import type { Repository } from "../git/repository";

/** The commits were made and are kept; only the push did not happen. */
export class PushFailed extends UserError {}

export interface PushedSite {
  /** The full name of the branch that it was published on. */
  branchRef: string;
  tag?: string;
  folder: string;
  page: string;
}

/** Pushes the branch and the tag, never with force. Gives the page's address on Pages. */
export async function pushSite(
  repository: Repository,
  { branchRef, tag, folder, page }: PushedSite,
  { signal, pusher = gitPusher(repository, signal) }: { signal?: AbortSignal; pusher?: Pusher },
): Promise<string | undefined> {
  const { remote, ref } = await findPushTarget(repository, branchRef);
  const send = (refspec: string, outcome: string): Promise<void> =>
    pusher(remote, refspec).catch((error: unknown) => {
      const cause = signal?.aborted ? "It was cancelled." : describeError(error, repository.root);
      throw new PushFailed(`${outcome}\n${cause}`);
    });
  // One at a time, so that a tag does not go out when its branch is refused.
  await send(
    `${branchRef}:${ref}`,
    'The site is committed, but the push failed. The commits are kept; send them with "git push".',
  );
  if (tag)
    await send(`refs/tags/${tag}:refs/tags/${tag}`, `The site is pushed, but not the tag ${tag}.`);
  const hosting = await findHosting(repository, remote);
  return (
    hosting && pagesAddress(hosting, repository.nameOf(page), displayPath(page, realPath(folder)))
  );
}
