// R sees the host's files under their own paths, except that `C:\data` is `/C:/data`, and
// `\\server\share` is `/UNC:/server/share`. No name on Windows has a colon.

export function toEmbeddedPath(file: string): string {
  const slashed = file.replaceAll("\\", "/");
  if (file.startsWith("\\\\")) return `/UNC:${slashed.slice(1)}`;
  return /^[a-z]:\//i.test(slashed) ? `/${file.charAt(0).toUpperCase()}${slashed.slice(1)}` : file;
}

export function fromEmbeddedPath(file: string): string {
  if (file.startsWith("/UNC:/")) return `\\${file.slice(5).replaceAll("/", "\\")}`;
  return /^\/[a-z]:(\/|$)/i.test(file)
    ? `${file[1]}:\\${file.slice(4).replaceAll("/", "\\")}`
    : file;
}
