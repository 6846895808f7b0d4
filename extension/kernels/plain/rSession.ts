// The host's side of r/plain_*.R.
import path from "node:path";
import { UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import { lineAt } from "../../../server/document/lines";
import type { Notebook } from "../../../server/document/model";
import { toCallStack, type ReportedCall } from "../callStack";
import { htmlChunkDefaults, type KernelSettings, type TextListener } from "../kernel";
import type { RConnection, RValue } from "../rConnection";
import { fromRPath, toRPath } from "../rPaths";
import { DEFAULT_OPTIONS, type Options } from "./options";

export interface Failure {
  message: string;
  /** Counts within the code that was sent. */
  line?: number;
  /** Set where the error arose in a sourced file. */
  script?: Location | null;
  /** Set where it arose in the code of an earlier chunk. */
  definition?: { code: string; line: number } | null;
  calls?: ReportedCall[] | null;
}

export interface Reply<Value> {
  value: Value;
  failure?: Failure;
  exit?: string | null;
  codeFiles?: string[];
}

export function chunkDefaults(
  { document, execution }: Notebook,
  settings: KernelSettings,
): Options {
  const page = settings.target === "html" ? htmlChunkDefaults(path.basename(document.file)) : {};
  const quarto = execution?.setUp && {
    comment: null,
    ...(execution.setUp.chunkOptions as Options),
  };
  return { ...DEFAULT_OPTIONS, ...page, ...quarto, eval: execution?.off !== "by-default" };
}

/** knitr's `root.dir`. Without one, a child's code runs in the child's own folder. */
export function rootDirectory({ project }: Notebook): string | undefined {
  return project.setsRootDirectory ? project.knitDirectory : undefined;
}

export class RSession {
  constructor(
    readonly connection: RConnection,
    private readonly onLook?: KernelSettings["onLook"],
  ) {}

  /** The one-time set-up. Returns the values of the parameters. */
  async start(notebook: Notebook, settings: KernelSettings): Promise<Record<string, unknown>> {
    const { document, project } = notebook;
    const declared = document.frontMatter?.params ?? [];
    const params = new Map<string, RValue>();
    for (const { name, value, expression } of declared) {
      params.set(name, { name, value: value as RValue, expression });
    }
    for (const [name, value] of Object.entries(settings.params ?? {})) {
      params.set(name, { name, value: value as RValue });
    }
    const root = rootDirectory(notebook);
    await this.connection.request("expect_scripts", {
      files: notebook.codeFiles.map((file) => this.toR(file)),
      folder: this.toR(path.join(project.root, "R")),
    });
    const reply = await this.connection.request<Reply<object> & { parameter?: string }>(
      "plain_start",
      {
        directory: this.toR(project.knitDirectory),
        root: root && this.toR(root),
        seed: project.seed,
        params: [...params.values()],
        defaults: chunkDefaults(notebook, settings),
        html: settings.target === "html",
      },
    );
    if (!reply.failure) return { ...reply.value };
    const offset = declared.find(({ name }) => name === reply.parameter)?.nameSpan.start ?? 0;
    const line = lineAt(document.text, offset);
    throw new UserError(reply.failure.message, { file: document.file, line });
  }

  /** Runs the notebook's code. `locate` places a failure that lies in no script. */
  async evaluate<Value>(
    operation: string,
    parameters: { directory: string } & Record<string, RValue>,
    locate: (failure: Failure) => Location,
    onText?: TextListener,
  ): Promise<Reply<Value>> {
    const reply = await this.connection.request<Reply<Value>>(
      operation,
      { ...parameters, directory: this.toR(parameters.directory) },
      {
        onText,
        onQuestion: (question, look) => (question === "look" ? this.onLook?.(look) : null),
      },
    );
    const { failure, codeFiles = [] } = reply;
    if (!failure) return { ...reply, codeFiles: codeFiles.map((file) => this.fromR(file)) };
    const { message, script } = failure;
    const location = script
      ? { file: this.fromR(script.file), line: script.line }
      : locate(failure);
    const calls = toCallStack(failure.calls, location, ({ file, code, line }) => {
      if (!line) return undefined;
      if (file) return { file: this.fromR(file), line };
      const text = code.join("\n");
      const isOwn = Array.isArray(parameters.lines) && parameters.lines.join("\n") === text;
      return locate(isOwn ? { message, line } : { ...failure, definition: { code: text, line } });
    });
    throw new UserError(message, location, calls);
  }

  fromR(file: string): string {
    return path.normalize(fromRPath(this.connection, file));
  }

  private toR(file: string): string {
    return toRPath(this.connection, file);
  }
}
