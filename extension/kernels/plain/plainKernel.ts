// The kernel for when there is no knitr: on the embedded R, on the machine's R, or on none.
import { UserError } from "../../../server/base/errors";
import type { Block, Notebook } from "../../../server/document/model";
import {
  Interrupted,
  KernelDied,
  type BlockOutput,
  type Kernel,
  type KernelSettings,
  type Runtime,
  type TextListener,
} from "../kernel";
import { needsR } from "../needsR";
import type { NodeSession } from "../node/output";
import { createNodeSession } from "../node/session";
import { joinBlocks } from "../prose";
import type { RConnection } from "../rConnection";
import { BlockRun } from "./blockRun";
import { RSession } from "./rSession";

/** Takes a running R, or a way to start one when it is first needed. It owns the connection. */
export function createPlainKernel(
  settings: KernelSettings,
  r: RConnection | (() => Promise<RConnection>),
): Kernel {
  if (typeof r === "function") return new PlainKernel(settings, r);
  return new PlainKernel(settings, async () => r, r);
}

class PlainKernel implements Kernel {
  private loaded?: Notebook;
  private connecting?: Promise<RConnection>;
  /** The values of the parameters, once R is set up. */
  private params?: Record<string, unknown>;
  private version?: string;
  private node?: NodeSession;
  private interrupted = false;
  private disposed = false;

  constructor(
    private readonly settings: KernelSettings,
    private readonly connect: () => Promise<RConnection>,
    private connection?: RConnection,
  ) {}

  load(notebook: Notebook): Promise<void> {
    this.loaded = notebook;
    return Promise.resolve();
  }

  async start(): Promise<RConnection | undefined> {
    this.interrupted = false;
    return needsR(this.notebook) ? (await this.r()).connection : undefined;
  }

  async run(block: Block, onText?: TextListener): Promise<BlockOutput> {
    const { notebook, settings } = this;
    this.interrupted = false;
    const run = new BlockRun({
      notebook,
      settings,
      onText,
      usesR: needsR(notebook),
      r: () => this.r(),
      evaluateNode: (code) => this.nodeSession().evaluate(code, onText),
    });
    try {
      return await run.knit(block);
    } catch (error) {
      if (!(error instanceof UserError) || error instanceof Interrupted || error.location)
        throw error;
      const location = { file: notebook.document.file, line: block.startLine };
      throw new (error instanceof KernelDied ? KernelDied : UserError)(error.message, location);
    }
  }

  assemble(markdown: string[]): Promise<string> {
    return Promise.resolve(joinBlocks(markdown));
  }

  async runtime(): Promise<Runtime> {
    if (!this.connection && !needsR(this.notebook)) return {};
    const connection = await this.connected();
    this.version ??= await connection.request<string>("plain_version");
    return { r: { version: this.version, path: connection.path } };
  }

  async sessionInfo(): Promise<string> {
    const code = this.notebook.project.sessionInfo;
    if (!code) return "";
    const parts = [];
    if (this.connection || needsR(this.notebook)) {
      parts.push(await (await this.connected()).request<string>("session_info", { code }));
    }
    if (this.node) parts.push(`Node.js ${process.versions.node}`);
    return parts.join("\n\n");
  }

  async restartNode(): Promise<void> {
    const { node } = this;
    this.node = undefined;
    await node?.dispose();
  }

  async isAlive(): Promise<boolean> {
    return (await this.connection?.request<boolean>("ping").catch(() => false)) ?? true;
  }

  interrupt(): void {
    this.interrupted = true;
    this.connection?.interrupt();
    this.node?.interrupt();
  }

  async dispose(): Promise<void> {
    this.disposed = true;
    const connection = this.connection ?? (await this.connecting?.catch(() => undefined));
    await Promise.all([connection?.dispose(), this.node?.dispose()]);
  }

  private get notebook(): Notebook {
    if (!this.loaded) throw new Error("No notebook is loaded");
    return this.loaded;
  }

  /** A run is several requests, and an interrupt may fall between them. */
  private checkRunning(): void {
    if (this.disposed) throw new KernelDied("The kernel was shut down");
    if (this.interrupted) throw new Interrupted();
  }

  private async connected(): Promise<RConnection> {
    if (this.disposed) throw new KernelDied("The kernel was shut down");
    this.connecting ??= this.connect().catch((error: unknown) => {
      this.connecting = undefined;
      throw error;
    });
    return (this.connection = await this.connecting);
  }

  private async r(): Promise<RSession> {
    const session = new RSession(await this.connected(), this.settings.onLook);
    this.params ??= await session.start(this.notebook, this.settings);
    this.checkRunning();
    return session;
  }

  private nodeSession(): NodeSession {
    this.checkRunning();
    const { document, project } = this.notebook;
    const declared = document.frontMatter?.params ?? [];
    const params = {
      ...Object.fromEntries(
        declared.map(({ name, value }) => [name, value ?? this.params?.[name]]),
      ),
      ...this.settings.params,
    };
    return (this.node ??= createNodeSession({
      directory: project.knitDirectory,
      seed: project.seed,
      params: Object.keys(params).length ? params : undefined,
    }));
  }
}
