// A repository's place on the web, from the address of its remote.
import type { Repository } from "./repository";

export interface Hosting {
  /** `https://github.com/owner/name`. It is put together from parts, so no token can be in it. */
  address: string;
  /** Where GitHub Pages or GitLab Pages serve it by default, with a closing slash. */
  pages?: string;
}

const REMOTE =
  /^(?:(https?|ssh|git):\/\/)?(?:[^/]*@)?([\w.-]+)(?::\d+(?=\/))?[:/]+([\w.~/-]+?)(?:\.git)?\/*(?:[?#].*)?$/;

/** Undefined for a folder, and for a host whose links may not be GitHub's or GitLab's. */
export function hostingOf(remote: string): Hosting | undefined {
  const [, , host = "", name = ""] = REMOTE.exec(remote.trim()) ?? [];
  const [owner = "", ...rest] = name.split("/");
  if (!/git(hub|lab)/i.test(host) || !host.includes(".") || rest.length === 0) return undefined;
  const service = /^(?:ssh\.|www\.)?(github|gitlab)\.com$/i.exec(host)?.[1]?.toLowerCase();
  if (!service) return { address: `https://${host}/${name}` };
  const site = `${owner.toLowerCase()}.${service}.io`;
  const folder = rest.join("/").toLowerCase() === site ? "" : `${rest.join("/")}/`;
  return { address: `https://${service}.com/${name}`, pages: `https://${site}/${folder}` };
}

/** Without `remote`: origin, else the first. */
export async function findHosting(
  repository: Repository,
  remote = "origin",
): Promise<Hosting | undefined> {
  const config = await repository.config();
  const first = [...config.keys()].find((key) => /^remote\..+\.url$/.test(key));
  const address = config.get(`remote.${remote}.url`) ?? config.get(first ?? "");
  if (!address) return undefined;
  // url.BASE.insteadOf may stand for the host, or lead from it to a mirror. This opens no connection.
  return (
    hostingOf(address) ?? hostingOf(await repository.run(["ls-remote", "--get-url", "--", address]))
  );
}

/** Both names are paths with forward slashes. Undefined where Pages could not serve the page. */
export function pagesAddress(
  { address, pages }: Hosting,
  inRepository: string,
  inSite: string,
): string | undefined {
  // On GitLab a job uploads the site's folder. GitHub serves a branch, from its top or from its docs/.
  const name = address.startsWith("https://gitlab.") ? inSite : inRepository.replace(/^docs\//, "");
  const isHidden = name !== inSite && /(^|\/)[._]/.test(name);
  return pages && !isHidden ? pages + name.split("/").map(encodeURIComponent).join("/") : undefined;
}
