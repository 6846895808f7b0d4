// R sees the host's files under their own paths, except that `C:\data` is `/C:/data`.

export function toEmbeddedPath(file: string): string {
  return /^[a-z]:[\\/]/i.test(file)
    ? `/${file.charAt(0).toUpperCase()}${file.slice(1).replaceAll("\\", "/")}`
    : file;
}

export function fromEmbeddedPath(file: string): string {
  return /^\/[a-z]:(\/|$)/i.test(file)
    ? `${file[1]}:\\${file.slice(4).replaceAll("/", "\\")}`
    : file;
}
