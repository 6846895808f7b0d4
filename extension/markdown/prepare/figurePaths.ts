import { encodePath } from "../images";
import { escapeMarkdown } from "./source";

/** knitr writes a chunk's label into a tag or a link as it is, whatever that does to the markup. */
export function escapeFigurePaths(text: string, paths: string[] = []): string {
  for (const path of paths.filter((each) => /["'<>()[\]`*\\$&{}]|%[\da-f]{2}/i.test(each))) {
    const address = encodePath(path).replace(
      /['()*]/g,
      (mark) => `%${mark.charCodeAt(0).toString(16)}`,
    );
    text = text
      .replaceAll(`src="${path}"`, `src="${address}"`)
      .replaceAll(`](${path})`, `](${address})`);
    // A label may hold slashes, so any tail of the path may be it.
    const parts = path.replace(/-\d+\.\w+$/, "").split("/");
    for (const label of parts.map((_, index) => parts.slice(index).join("/"))) {
      const plain = label.replace(/[^\p{L}\d_-]/gu, "-");
      text = text
        .replaceAll(
          `![plot of chunk ${label}](`,
          () => `![plot of chunk ${escapeMarkdown(label)}](`,
        )
        .replaceAll(`"caption">plot of chunk ${label}</p>`, `"caption">plot of chunk ${plain}</p>`)
        .replaceAll(`(\\#fig:${label})`, `(\\#fig:${plain})`);
    }
  }
  return text;
}
