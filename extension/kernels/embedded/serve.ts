import path from "node:path";
import { Worker } from "node:worker_threads";
import { ChannelType, WebR } from "webr";
import { assetPath } from "../../../server/base/assets";
import { guessUserFolder } from "../../../server/base/rUserFolder";
import { REPLY_FILE, REQUEST_FILE, type FromEmbedded, type ToEmbedded } from "./messages";
import { toEmbeddedPath } from "./paths";

/** Output and conditions are left to the evaluator, as on the machine's R. */
const UNCAPTURED = { captureStreams: false, captureConditions: false, withHandlers: false };

/** These describe the machine's R, libraries and locales, none of which webR can use. */
const FOREIGN_VARIABLE = /^(R_(?!(PROFILE|ENVIRON)_USER$)|LD_|LC_|LANG|FONTCONFIG_|ELECTRON_)/;

const interruption = new Int32Array(new SharedArrayBuffer(4));

let heldText = "";

function tell(message: FromEmbedded): void {
  sendText();
  process.send?.(message);
}

function sendText(): void {
  if (heldText) process.send?.({ kind: "text", text: heldText } satisfies FromEmbedded);
  heldText = "";
}

function reportEnd(error: unknown): void {
  const { name, message } = error as Error;
  tell({ kind: "ended", cause: name === "ExitStatus" ? "quit" : `crashed: ${message}` });
}

export function serveHost(): void {
  let answer: () => Promise<void>;
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  process.on("message", (message: ToEmbedded) => {
    if (message.kind === "interrupt") {
      Atomics.store(interruption, 0, 1);
    } else if (message.kind === "start") {
      startR(message.scratch).then((started) => {
        answer = started;
        tell({ kind: "done" });
      }, reportEnd);
    } else {
      Atomics.store(interruption, 0, 0);
      answer().then(() => tell({ kind: "done" }), reportFailure);
    }
  });
}

/** An interrupt that lands outside R's own handler unwinds the whole call, and R lives on. */
function reportFailure(error: unknown): void {
  if (/non-local transfer/i.test(String(error))) tell({ kind: "interrupted" });
  else reportEnd(error);
}

async function startR(scratch: string): Promise<() => Promise<void>> {
  // webR makes its worker from this global, which lets worker.ts wrap it.
  Object.assign(globalThis, {
    Worker: class extends Worker {
      constructor() {
        super(__filename, { workerData: { interruption } });
        this.on("error", reportEnd);
        this.on("exit", () => tell({ kind: "ended", cause: "quit" }));
      }
    },
  });
  const inherited = Object.entries(process.env).filter(([name]) => !FOREIGN_VARIABLE.test(name));
  const webR = new WebR({
    baseUrl: assetPath("webr") + path.sep,
    channelType: ChannelType.SharedArrayBuffer,
    RArgs: ["--quiet", "--no-save", "--no-restore", "--no-init-file"],
    REnv: {
      ...(Object.fromEntries(inherited) as Record<string, string>),
      HOME: toEmbeddedPath(guessUserFolder()),
      TMPDIR: toEmbeddedPath(scratch),
      R_LIBS_SITE: "NULL",
      R_LIBS_USER: "NULL",
    },
  });
  await webR.init();
  void forwardText(webR);
  const env = await new webR.REnvironment({
    r_directory: toEmbeddedPath(assetPath("r")),
    request_file: toEmbeddedPath(path.join(scratch, REQUEST_FILE)),
    reply_file: toEmbeddedPath(path.join(scratch, REPLY_FILE)),
  });
  const evaluate = (code: string): Promise<void> => webR.evalRVoid(code, { ...UNCAPTURED, env });
  await evaluate("`parent.env<-`(environment(), baseenv())");
  await evaluate('sys.source(file.path(r_directory, "load.R"), environment())');
  return () => evaluate("answer_from_file(request_file, reply_file)");
}

async function forwardText(webR: WebR): Promise<void> {
  for await (const { type, data } of webR.stream()) {
    if (type !== "stdout" && type !== "stderr") continue;
    // R prints in many small pieces, which travel better together.
    if (!heldText) setTimeout(sendText, 20);
    heldText += data as string;
  }
}
