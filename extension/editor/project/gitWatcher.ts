import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../../git/repository";

/** Tells of commits, staging, tags and switches of branch. VS Code's watcher leaves out much of .git. */
export class GitWatcher {
  private readonly watchers = new Map<string, fs.FSWatcher>();

  constructor(private readonly onChange: () => void) {}

  add(repository: Repository | undefined): void {
    const places = repository ? [repository.gitDirectory, repository.commonDirectory] : [];
    const parts = ["", "logs", "refs/heads", "refs/tags", "reftable"];
    for (const folder of places.flatMap((place) => parts.map((part) => path.join(place, part)))) {
      if (this.watchers.has(folder)) continue;
      try {
        const watcher = fs.watch(
          folder,
          (_, name) => name?.startsWith("selvage-") || this.onChange(),
        );
        this.watchers.set(
          folder,
          watcher.on("error", () => this.watchers.delete(folder)),
        );
      } catch {
        // Not there before the first commit; the next look adds it.
      }
    }
  }

  dispose(): void {
    for (const watcher of this.watchers.values()) watcher.close();
  }
}
