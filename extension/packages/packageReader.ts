import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { UserError } from "../../server/base/errors";
import {
  defaultPackages,
  type InstalledPackages,
  type PackageHost,
  type PackageIndex,
  type PackageParams,
  type SymbolParams,
  shippedPackages,
} from "../../server/document/protocol";
import { findR } from "../kernels/findR";
import type { HelpPage } from "./helpPage";
import { askR } from "./askR";
import { packagesWithTopic } from "./help";
import { keepIndex, keepSource, readIndex, storeOf } from "./indexFiles";
import { type Installed, isInProject, type Libraries, listInstalled, projectOf } from "./libraries";

export interface ReaderSettings {
  /** The choice of R for a notebook or a script, as `findR` takes it. */
  r(file: string): string | undefined;
  /** A crafted package can run code as it is read. `outside` leaves out those in the project. */
  trust(): "all" | "outside" | "none";
}

interface Setup {
  /** Undefined for the embedded R. */
  r?: string;
  /** Those that may be read. */
  installed: Map<string, Installed>;
  all: Map<string, Installed>;
  isComplete: boolean;
}

/** Reads the packages of each file's own R. */
export class PackageReader implements PackageHost {
  private readonly libraries = new Map<string, Promise<Libraries>>();
  /** R's own packages have stand-ins, so they must not hold up the others. */
  private readonly queues = { own: Promise.resolve(), others: Promise.resolve() };

  constructor(private readonly settings: ReaderSettings) {}

  async installed({ file }: { file: string }): Promise<InstalledPackages> {
    if (this.settings.trust() === "none") return { packages: [], isComplete: false };
    const { all, isComplete } = await this.setupOf(file);
    return { packages: [...all].map(([name, { stamp }]) => ({ name, stamp })), isComplete };
  }

  async index({ file, package: name }: PackageParams): Promise<PackageIndex | null> {
    const { r, installed } = await this.setupOf(file);
    const folder = installed.get(name)?.folder;
    if (!folder) return null;
    const store = storeOf(name, folder);
    const known = readIndex(store);
    if (known) return known;
    const queue = defaultPackages.includes(name) ? "own" : "others";
    const reading = this.queues[queue].then(async () => {
      const index = await askR<PackageIndex>(r, { job: "index", folder });
      keepIndex(store, index);
      return index;
    });
    this.queues[queue] = Promise.allSettled([reading]).then(() => undefined);
    return reading;
  }

  async source(params: SymbolParams): Promise<string | null> {
    if (this.settings.trust() === "none") return null;
    const { installed } = await this.setupOf(params.file);
    const store = storeOf(params.package, installed.get(params.package)?.folder);
    return pathToFileURL(keepSource(store, params.name, await this.sourceText(params))).href;
  }

  async sourceText({ file, package: owner, name }: SymbolParams): Promise<string> {
    const { r, installed } = await this.setupOf(file);
    const folder = installed.get(owner)?.folder;
    if (!folder && !shippedPackages.includes(owner))
      throw new UserError(`${owner} is not installed.`);
    const code = await askR<string | null>(r, { job: "source", folder, package: owner, name });
    if (code === null) return `# The package ${owner} makes this only as it loads.\n`;
    return `# From the installed package ${owner}. R keeps no comments there.\n${code}\n`;
  }

  async help(file: string, topic: string, preferred?: string): Promise<HelpPage> {
    const { r, installed } = await this.setupOf(file);
    const owners = r
      ? packagesWithTopic(installed, topic, preferred)
      : shippedPackages.toSorted((one, other) => +(other === preferred) - +(one === preferred));
    const page =
      owners[0] &&
      (await askR<{ package: string; html: string } | null>(r, {
        job: "help",
        folder: installed.get(owners[0])?.folder,
        package: owners.join(" "),
        name: topic,
      }));
    if (!page) throw new UserError(`No installed package has help on "${topic}".`);
    return { ...page, topic, others: r ? owners.slice(1) : [] };
  }

  private async setupOf(file: string): Promise<Setup> {
    const trust = this.settings.trust();
    if (trust === "none") throw new UserError("Trust this workspace to read R's packages.");
    const r = findR(this.settings.r(file));
    if (!r) return { installed: new Map(), all: new Map(), isComplete: false };
    const project = projectOf(file);
    const changed = [".Rprofile", ".Renviron", "renv/profile"]
      .map((name) => path.join(project, name))
      .map((one) => fs.existsSync(one) && fs.statSync(one).mtimeMs);
    const key = JSON.stringify([r, fs.statSync(r).mtimeMs, project, changed]);
    if (!this.libraries.has(key)) {
      this.libraries.set(key, askR(r, { job: "libraries", folder: project }));
    }
    const libraries = await this.libraries.get(key)!;
    const all = listInstalled(libraries, project);
    const installed =
      trust === "all"
        ? all
        : new Map([...all].filter(([, one]) => !isInProject(one, project, libraries)));
    return { r, installed, all, isComplete: libraries.isComplete };
  }
}
