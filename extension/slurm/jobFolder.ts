// A job's files: .selvage/slurm/v1/NOTEBOOK/N/, where N counts that notebook's jobs.
import fs from "node:fs";
import path from "node:path";
import v8 from "node:v8";
import { UserError } from "../../server/base/errors";
import { namesIn, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import type { Task } from "../build/executor";
import { readChecked, Store, STORE_NAME, writeChecked } from "../cache";
import { draftIn, writeAtomically } from "../system/atomicWrite";
import { digest } from "../system/digest";
import { JOBS_FORMAT, type JobEvent, type JobResult, type Order } from "./messages";
import { refresh } from "./sharedDisk";

/**
 * `id` is Slurm's. `exit` is the script's status, and `setup` the number of the set-up line that it
 * has reached. A `cancelled` job may still be running; a `closed` one has ended. Neither is picked up.
 */
type Note = "id" | "exit" | "setup" | "cancelled" | "closed";

export class JobFolder {
  readonly log: string;

  constructor(readonly path: string) {
    this.log = this.fileOf("log");
  }

  fileOf(name: Note | "log" | "order" | "events" | "result"): string {
    return path.join(this.path, name);
  }

  /** It is signed like the cache, so a job that came with someone's repository is not believed. */
  readOrder(): Order | undefined {
    const encoded = readChecked<string>(this.fileOf("order"));
    return encoded ? (v8.deserialize(Buffer.from(encoded, "base64")) as Order) : undefined;
  }

  read(name: Note | "log" | "events"): string | undefined {
    try {
      return fs.readFileSync(this.fileOf(name), "utf8");
    } catch {
      return undefined;
    }
  }

  has(name: Note | "result"): boolean {
    return fs.existsSync(this.fileOf(name));
  }

  /** Does nothing where the folder has been removed. */
  note(name: Note, text = ""): void {
    if (fs.existsSync(this.path)) writeAtomically(this.fileOf(name), text);
  }

  /** Gives the time by the disk's clock, which all machines share. */
  addEvent(event: JobEvent): number {
    fs.appendFileSync(this.fileOf("events"), `${JSON.stringify(event)}\n`);
    return fs.statSync(this.fileOf("events")).mtimeMs;
  }

  /** Up to the first that is not all there yet. */
  readEvents(from: number): JobEvent[] {
    const events: JobEvent[] = [];
    try {
      for (const line of this.read("events")?.split("\n").slice(from, -1) ?? [])
        events.push(JSON.parse(line) as JobEvent);
    } catch {
      // NFS can show a file's new length before its new content.
    }
    return events;
  }

  /** V8's format keeps bytes, maps, and the identity of the notebook's blocks. */
  writeResult(result: JobResult): void {
    const content = v8.serialize(result);
    writeAtomically(this.fileOf("result"), (draft) =>
      fs.writeFileSync(draft, content, { flush: true }),
    );
  }

  readResult(): JobResult | undefined {
    try {
      return v8.deserialize(fs.readFileSync(this.fileOf("result"))) as JobResult;
    } catch {
      return undefined;
    }
  }
}

/** One user's jobs for one page and task. Only the latest can be picked up. */
export class JobSeries {
  /** Fit for a file's name and a job's. */
  readonly stem: string;
  private readonly root: string;
  private readonly folder: string;

  constructor({ document, project, variant }: Notebook, task: Task) {
    const name = [path.parse(document.file).name, ...(variant ? [variant.name] : [])].join("--");
    this.stem = name.replace(/[^\w-]+/g, "_").slice(0, 60);
    this.root = realPath(project.root);
    const kind = [task.target, task.format, task.mode, task.out, task.isForPublishing];
    const hash = digest(document.file, variant?.name, kind, process.getuid?.()).slice(0, 8);
    this.folder = path.join(this.root, STORE_NAME, "slurm", JOBS_FORMAT, `${this.stem}-${hash}`);
  }

  latest(): JobFolder | undefined {
    const [number] = this.numbers();
    if (realPath(this.folder) !== this.folder)
      throw new UserError(`${this.folder} leads elsewhere by a link, so no job can be kept there`);
    return number ? this.folderOf(number) : undefined;
  }

  /** Adds the one after `last`. Undefined where another command has come first. */
  async claim(last: JobFolder | undefined, order: Order): Promise<JobFolder | undefined> {
    const number = Number(last ? path.basename(last.path) : 0) + 1;
    const claimed = this.folderOf(number);
    const draft = new JobFolder(draftIn(this.folder));
    // This has git ignore the folder.
    const store = new Store(this.root, Infinity);
    store.drafts();
    await store.dispose();
    try {
      writeCheckedOrder(draft, order);
      // Even on NFS, only one rename can win a name.
      fs.renameSync(draft.path, claimed.path);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === "ENOTEMPTY" || code === "EEXIST") return undefined;
      throw new UserError(`The job's files could not be written: ${message}`);
    } finally {
      fs.rmSync(draft.path, { recursive: true, force: true });
    }
    // Another command may still be reading the one before.
    for (const old of this.numbers().filter((each) => each < number - 1))
      await fs.promises.rm(this.folderOf(old).path, { recursive: true }).catch(() => undefined);
    return claimed;
  }

  private folderOf(number: number): JobFolder {
    return new JobFolder(path.join(this.folder, String(number)));
  }

  /** The highest first. */
  private numbers(): number[] {
    refresh(path.dirname(this.folder));
    const names = namesIn(this.folder).filter((name) => /^[1-9]\d{0,11}$/.test(name));
    return names.map(Number).sort((left, right) => right - left);
  }
}

function writeCheckedOrder(folder: JobFolder, order: Order): void {
  fs.mkdirSync(folder.path, { recursive: true });
  writeChecked(folder.fileOf("order"), v8.serialize(order).toString("base64"), folder.path);
}
