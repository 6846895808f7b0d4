// An R in which rmarkdown makes the document from a run's Markdown; see r/formats/finish.R.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { displayPath, UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import { realPath, replaceFolder } from "../../../server/base/paths";
import type { Notebook } from "../../../server/document/model";
import { startDirectory } from "../../kernels/createKernel";
import { findR } from "../../kernels/findR";
import type { Obstacle, UsablePlan } from "../../kernels/formats/request";
import { Interrupted, type Figure } from "../../kernels/kernel";
import type { RConnection, RValue } from "../../kernels/rConnection";
import { startSystemR } from "../../kernels/systemR";
import { siteOf } from "../../project/layout";
import type { Warning } from "../../run/progress";
import type { KnitOptions, Knitted } from "../../run/results";
import { createScratchFolder } from "../../system/supervision";
import { LIBRARY_FOLDER } from "../libraries";
import { keepRecipe, type PandocCall } from "./recipe";
import type { MadeFile } from "./shadow";
import { setStage } from "./stage";
import { readComplaints } from "./warnings";

/** A document as its format made it. A page still lacks what Selvage adds. */
export interface Rendered {
  format: string;
  extension: string;
  content: Uint8Array;
  /** What came with it, such as scripts or a kept .tex file. A page's figures are not among them. */
  others: MadeFile[];
  /** The files and folders that its site takes as they are. */
  resources: string[];
  /** Starts the comments that stand where chunks begin, and where the text ends. */
  mark: string;
  warnings: Warning[];
}

export interface RenderSettings extends Pick<KnitOptions, "r" | "variables" | "signal"> {
  /** Where the document will be written, if not in its usual place. */
  out?: string;
  isOneFile?: boolean;
}

interface Choice {
  name: string | null;
  extension: string;
  missing: string | null;
}

interface Finished {
  file: string;
  warnings: string[];
  keepsFigures: boolean;
  calls: PandocCall[];
}

const LAST_WORDS_LENGTH = 1500;

export class Renderer {
  /** Settles once R has made the format, which it does while the chunks run. */
  readonly obstacle: Promise<Obstacle | undefined>;
  private readonly connection: Promise<RConnection>;
  private readonly scratch = createScratchFolder();
  private readonly cancel = (): void => void this.dispose();
  private chosen = { name: "", extension: "" };
  private console = "";

  constructor(
    private readonly notebook: Notebook,
    private readonly plan: UsablePlan,
    private readonly settings: RenderSettings,
  ) {
    const { r, variables, signal } = settings;
    const directory = startDirectory(notebook.project);
    this.connection = startSystemR(findR(r) as string, { directory, variables });
    signal?.addEventListener("abort", this.cancel);
    this.obstacle = this.choose();
  }

  private get isInSite(): boolean {
    return !this.settings.isOneFile && !!siteOf(this.notebook, this.settings.out);
  }

  private get location(): Location {
    const { formats, location } = this.plan;
    return formats.find(({ name }) => name === this.chosen.name)?.location ?? location;
  }

  private async choose(): Promise<Obstacle | undefined> {
    const { name, extension, missing } = await this.request<Choice>("format_choose", {
      request: this.plan.request,
      directory: path.dirname(this.notebook.document.file),
      page_options: this.isInSite
        ? { self_contained: false, lib_dir: LIBRARY_FOLDER }
        : { ...(this.settings.isOneFile && { self_contained: true }) },
    });
    if (!name) return missing ? { kind: "no-package", name: missing } : { kind: "no-page" };
    this.chosen = { name, extension };
    return undefined;
  }

  async render(knitted: Knitted): Promise<Rendered> {
    const { notebook, outputs } = knitted;
    const { name, extension } = this.chosen;
    const isPage = extension === "html";
    const mark = `selvage-${randomUUID()}`;
    const { out } = this.settings;
    const scratch = realPath(this.scratch.path);
    const { shadow, markdown, output, pandocArguments } = setStage(knitted, {
      format: name,
      extension,
      mark,
      scratch,
      out,
    });
    const finished = await this.request<Finished>("format_finish", {
      file: path.join(shadow.folder, path.basename(notebook.document.file)),
      markdown,
      meta: [...(outputs?.values() ?? [])]
        .flatMap(({ meta }) => meta ?? [])
        .map((text) => Buffer.from(text, "base64")),
      output,
      arguments: pandocArguments,
    });
    const main = displayPath(realPath(finished.file), shadow.folder);
    const others = shadow
      .madeFiles()
      .filter((made) => made.path !== main)
      .map((made) => withoutMarks(made, mark));
    // A format clears away only the folder that it chose itself.
    const isKept = (figure: Figure): boolean =>
      finished.keepsFigures ||
      !figure.path.startsWith(`${path.parse(notebook.document.file).name}_files/`);
    const rendered = {
      format: name,
      extension: path.extname(finished.file).slice(1),
      content: fs.readFileSync(finished.file),
      others: [...others, ...(isPage ? [] : knitted.figures.filter(isKept))],
      warnings: readComplaints(notebook, this.location, finished.warnings, this.console),
      resources: isPage && this.isInSite ? await this.findResources() : [],
      mark,
    };
    if (name === this.plan.name && finished.warnings.length === 0)
      await keepRecipe(knitted, this.plan, this.settings, rendered, {
        calls: finished.calls,
        scratch,
      });
    return rendered;
  }

  async dispose(): Promise<void> {
    this.settings.signal?.removeEventListener("abort", this.cancel);
    await (await this.connection).dispose();
    await this.scratch.remove();
  }

  private async findResources(): Promise<string[]> {
    const { sourceDirectory: folder, isWorkflowr } = this.notebook.project;
    const names = isWorkflowr
      ? fs.readdirSync(folder).filter((name) => /^[^.].*\.(css|js)$/.test(name))
      : await this.request<string[]>("site_resources", { folder });
    return names.map((name) => path.join(folder, name));
  }

  private async request<Reply>(name: string, parameters: Record<string, RValue>): Promise<Reply> {
    this.console = "";
    try {
      const onText = (text: string): void => void (this.console += text);
      return await (await this.connection).request<Reply>(name, parameters, { onText });
    } catch (error) {
      if (this.settings.signal?.aborted) throw new Interrupted();
      if (!(error instanceof UserError)) throw error;
      const said = [
        error.message.replace(/ See \S+\.log for more info\./, ""),
        this.console.trim().slice(-LAST_WORDS_LENGTH),
      ]
        .join("\n")
        .trim();
      const cause = replaceFolder(said, realPath(this.scratch.path), "…");
      throw new UserError(`${this.chosen.name || this.plan.name} failed: ${cause}`, this.location);
    }
  }
}

/** For the Markdown that `keep_md` leaves. */
function withoutMarks(made: MadeFile, mark: string): MadeFile {
  const bytes = Buffer.from(made.content);
  if (!bytes.includes(mark)) return made;
  const line = new RegExp(
    `[ \\t>]*\\n[ \\t>]*<!--${mark} \\w+-->\\n[ \\t>]*\\n|<!--${mark} \\w+-->`,
    "g",
  );
  return { ...made, content: Buffer.from(bytes.toString().replace(line, "")) };
}
