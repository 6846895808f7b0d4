// Joins the paths that the watcher saw with those that the tracker did.
import os from "node:os";
import path from "node:path";
import { entryAt, kindOf } from "../../../server/base/paths";
import { KERNEL, type EventKind, type WatchEvent } from "../../watcher/events";
import { indexedBy } from "../companions";
import { listNames, type DiskInputs } from "../diskInputs";
import { resolvePath } from "../fileUses";
import type { Hazard } from "../hazards";
import { keyOf, type Key } from "../keys";
import type { FileUse, Listing, Observation, TouchedFile } from "../observation";
import { describeFile, MAKING, type Touch } from "./fileHistory";
import { PYTHON } from "./languages";
import { describeListing, listedFolder } from "./listings";
import { isUnder, type Place, type Places } from "./places";
import { sourceOf, type Program } from "./processes";

const LISTING: EventKind[] = ["list", "list-tree", "glob"];
const READING: EventKind[] = ["read", "run", "spawn", "start", "library"];
const ON_PATHS = new Set<EventKind>([
  ...[LISTING, READING, MAKING].flat(),
  ...(["truncate", "remove", "probe", "read-link", "set-mode"] as const),
]);

/** With one of these, the tracker knows all that R did with a file. */
const EXACT: FileUse[] = ["read", "write", "append", "remove"];

/** These differ between the nodes of a cluster, and count no more than the hardware. */
const RUNTIME =
  /\/(ld-linux|lib(c|m|mvec|dl|rt|util|pthread|resolv|nss_\w+|gcc_s|stdc\+\+)[.-])[^/]*$/;

const MOST_FILES = 20_000;

export interface FileScene {
  observation: Observation;
  programs: Map<string, Program>;
  places: Places;
  disk: DiskInputs;
  directory: string;
  /** Those whose own installation counts. */
  counted: Program[];
}

export class WatchedFiles {
  readonly keys = new Set<Key>();
  readonly hazards: Hazard[] = [];
  readonly listings: Listing[] = [];
  private readonly touched = new Map<string, TouchedFile>();
  private readonly tracked: Map<string, TouchedFile>;
  private readonly counted: Set<Program>;
  private readonly byPath = new Map<string, Touch[]>();

  constructor(
    events: WatchEvent[],
    private readonly scene: FileScene,
  ) {
    const { observation, programs, places } = scene;
    this.counted = new Set(scene.counted);
    this.tracked = new Map(observation.files.map((file) => [resolvePath(file.path), file]));
    for (const [order, event] of events.entries()) {
      if (!ON_PATHS.has(event.kind)) continue;
      const given = resolvePath(LISTING.includes(event.kind) ? listedFolder(event) : event.text);
      const file = event.kind === "read" && event.before ? sourceOf(given) : given;
      if (file.includes("/__pycache__")) continue;
      const touches = this.byPath.get(file) ?? [];
      const program = programs.get(event.image) as Program;
      if (touches.push({ ...event, program, order }) === 1) this.byPath.set(file, touches);
    }
    if (this.byPath.size > MOST_FILES) this.hazards.push({ kind: "many-files" });
    else for (const [file, touches] of this.byPath) this.add(file, touches, places.of(file));
  }

  /** The tracker's, but for those of which the watcher knows more. */
  get files(): TouchedFile[] {
    const kept = this.scene.observation.files.filter(
      ({ path: file }) => !this.touched.has(resolvePath(file)),
    );
    return [...kept, ...this.touched.values()];
  }

  private add(file: string, touches: Touch[], place: Place): void {
    const { disk } = this.scene;
    const ofPrograms = touches.filter(({ image }) => image !== KERNEL);
    if (place === "live") return;
    if (place === "own") {
      if (ofPrograms.some(({ kind }) => kind === "list") && disk.holds(file))
        this.hazards.push({ kind: "lists-cache" });
      return;
    }
    if (place === "temporary") return this.addTemporary(file, touches, ofPrograms);
    if (place === "data") return this.addUsers(file, touches, ofPrograms);
    this.addTool(file, place === "package" ? ofPrograms : touches);
  }

  private addTool(file: string, touches: Touch[]): void {
    const { disk, places } = this.scene;
    const isRepository = /\/\.git(\/|$)/.test(file);
    const counted = touches.filter(({ program }) => isRepository || this.counted.has(program));
    if (counted.length === 0 || RUNTIME.test(file)) return;
    if (counted.some(({ kind }) => MAKING.includes(kind) || kind === "remove")) {
      // The cache never puts a file back into a repository.
      if (isRepository) return void this.hazards.push({ kind: "rewrites", subject: ".git" });
      // Font lists and their like are made again when they are missing.
      if (!/\/\.?cache(\/|$)|\/\.config\/[^/]+$|\/\.config$/.test(file))
        this.addData(file, touches, true);
      return;
    }
    // Python looks for modules beside its own executable, among all the system's programs.
    const isListed = ({ kind, program }: Touch): boolean =>
      LISTING.includes(kind) && !(program.language === PYTHON && file.endsWith("/bin"));
    const isRead = counted.some((touch) => READING.includes(touch.kind) || isListed(touch));
    if (isRead || !isUnder(file, disk.root))
      this.keys.add(keyOf(isRead ? "tool" : "kind", disk.nameOf(file)));
    if (places.isOnPath(file) && counted.some(({ kind }) => kind === "probe"))
      this.keys.add(keyOf("program", path.basename(file)));
  }

  private addUsers(file: string, touches: Touch[], ofPrograms: Touch[]): void {
    if (ofPrograms.some(({ program }) => !program.name))
      this.hazards.push({ kind: "earlier-program" });
    const isOfLibrary =
      ofPrograms.length === 0 && !this.scene.disk.holds(file) && !this.tracked.has(file);
    if (
      !isOfLibrary ||
      touches.some(({ kind, program }) => program.language || MAKING.includes(kind))
    )
      return this.addData(file, touches, ofPrograms.length > 0);
    // What a package's library finds by itself out there, such as PROJ's tables, came with it.
    if (touches.some(({ kind }) => kind === "read")) this.keys.add(keyOf("tool", file));
  }

  /** The temporary folder goes with the process, so nothing may pass through it between steps. */
  private addTemporary(file: string, touches: Touch[], ofPrograms: Touch[]): void {
    const { before, kind } = touches[0] as Touch;
    if (ofPrograms.length === 0 || before?.isDirectory) return;
    if (before && kind !== "replace") this.hazards.push({ kind: "reads-temporary" });
    else if (ofPrograms.some((touch) => MAKING.includes(touch.kind)) && kindOf(file) === "file")
      this.hazards.push({ kind: "program-temporary" });
  }

  private addData(file: string, touches: Touch[], isOfProgram: boolean): void {
    const { disk, directory } = this.scene;
    for (const touch of touches.filter(({ kind }) => LISTING.includes(kind))) {
      if (touch.image === KERNEL && !touch.program.language && this.isListingKnown(file)) continue;
      const isLater = (inner: string): boolean => this.isMadeAfter(inner, touch.order);
      this.listings.push(describeListing(touch, file, touch.program, directory, isLater));
    }
    const others = touches.filter(({ kind }) => !LISTING.includes(kind));
    const tracked = this.tracked.get(file);
    if (others.length === 0 || isOnEveryWay(file, disk.root)) return;
    if (!isOfProgram && tracked && isKnown(tracked, others)) return;
    const isLink =
      others.some(({ kind }) => MAKING.includes(kind)) && entryAt(file)?.isSymbolicLink();
    const isLinkMade =
      isLink &&
      others.some(({ program }) => program.events.some(({ kind }) => kind === "make-link"));
    if (isLinkMade) {
      // The record holds only while the link is as the step left it.
      this.keys.add(keyOf("link", disk.nameOf(file)));
      if (others.some(({ kind }) => kind === "read"))
        this.keys.add(keyOf("file", disk.nameOf(file)));
      return;
    }
    const described = describeFile(file, others, tracked, disk.holds(file));
    if (described) this.touched.set(file, described);
    // A run would empty it, so the record holds only while nothing else is in there.
    if (described?.after.kind === "directory" && others.some(mayRemove)) {
      const rule = { hidden: true, recursive: true };
      this.listings.push({ path: file, isAbsolute: false, ...rule, names: listNames(file, rule) });
    }
    // Programs warn of an index that is older than its data.
    const isCompared = described?.uses.includes("read") && described.uses.includes("probe");
    if (isCompared && isOfProgram && indexedBy(file))
      this.keys.add(keyOf("lag", disk.nameOf(file)));
    if (described?.after.kind === "directory" && others.some(({ kind }) => kind === "replace"))
      this.addMovedIn(file, others.find(({ kind }) => kind === "replace") as Touch);
  }

  /** A folder that was renamed into place brings all that it holds. */
  private addMovedIn(folder: string, move: Touch): void {
    for (const name of listNames(folder, { hidden: true, recursive: true })) {
      const file = path.join(folder, name);
      const touches = [{ ...move, before: undefined }];
      this.byPath.set(file, touches);
      this.touched.set(file, describeFile(file, touches, undefined, true) as TouchedFile);
    }
  }

  /** A library lists a folder for the files that go with the one it was handed, which are tracked. */
  private isListingKnown(folder: string): boolean {
    const { listings, files } = this.scene.observation;
    return (
      listings.some((listing) => resolvePath(listing.path) === folder) ||
      files.some(
        ({ path: file, uses }) =>
          uses.includes("handed") && path.dirname(resolvePath(file)) === folder,
      )
    );
  }

  private isMadeAfter(file: string, order: number): boolean {
    const touches = this.byPath.get(file) ?? [];
    const making = touches.find(({ kind }) => MAKING.includes(kind));
    return !!making && !touches[0]?.before && making.order > order;
  }
}

/** What is not there yet is only looked for. */
function mayRemove({ kind, program }: Touch): boolean {
  const removesTrees = program.language ? /\brmtree\b/.test(program.text) : program.name === "rm";
  return kind === "remove" || (kind === "probe" && removesTrees);
}

function isKnown({ uses, isChanged }: TouchedFile, touches: Touch[]): boolean {
  const isRead = touches.some(({ kind }) => kind === "read");
  const isOnlyLookedAt = touches.every(({ kind }) => kind === "probe" || kind === "read-link");
  return (
    uses.some((use) => EXACT.includes(use)) ||
    isOnlyLookedAt ||
    (isRead && !isChanged && (uses.includes("handed") || uses.includes("named")))
  );
}

/** Programs look at the folders above them, and a shell at those that it was started from. */
function isOnEveryWay(folder: string, root: string): boolean {
  const { PWD, OLDPWD } = process.env;
  const isAbove = [root, os.homedir()].some((inner) => isUnder(folder, inner));
  return isAbove || folder === "/" || (!isUnder(root, folder) && [PWD, OLDPWD].includes(folder));
}
