// Drives the adapter as an editor does, over the Debug Adapter Protocol.
import path from "node:path";
import { after } from "node:test";
import { ChunkDebugAdapter } from "../../../extension/debug/adapter";

/** `breakpoints` has lines, or whole breakpoints, for each file of the project. */
export async function debugChunk(
  session,
  chunk,
  breakpoints = {},
  { r, filters = ["error"] } = {},
) {
  const { file } = session.notebook.document;
  const adapter = new ChunkDebugAdapter({
    open: async () => ({ session, r, catchUp: (lastLine) => session.runStale({ lastLine }) }),
    toFile: (location) => location,
    toShown: (location) => location,
  });
  after(() => adapter.dispose());
  const messages = [];
  let wake = () => undefined;
  adapter.onDidSendMessage((message) => (messages.push(message), wake()));
  async function take(isWanted) {
    for (;;) {
      const index = messages.findIndex(isWanted);
      if (index >= 0) return messages.splice(index, 1)[0];
      await new Promise((resolve) => (wake = resolve));
    }
  }
  let count = 0;
  async function request(command, parameters = {}) {
    const seq = ++count;
    adapter.handleMessage({ type: "request", seq, command, arguments: parameters });
    const { success, message, body } = await take(({ request_seq }) => request_seq === seq);
    if (!success) throw new Error(message);
    return body;
  }
  const list = async (variablesReference, range = {}) =>
    (await request("variables", { variablesReference, ...range })).variables;
  const client = {
    request,
    list,
    placed: {},
    events: (name) => messages.filter(({ event }) => event === name).map(({ body }) => body),
    output: () =>
      client
        .events("output")
        .map(({ output }) => output)
        .join(""),
    async setBreakpoints(name, lines) {
      const { breakpoints } = await request("setBreakpoints", {
        source: { path: path.join(path.dirname(file), name) },
        breakpoints: lines.map((line) => (typeof line === "number" ? { line } : line)),
      });
      return breakpoints.map(({ verified, line }) => verified && line);
    },
    /** Gives the reason and the frames of the next stop, or "ended". */
    async stop() {
      const { event, body } = await take(({ event }) => /stopped|terminated/.test(event));
      if (event === "terminated") return "ended";
      client.text = body.text;
      const frames = (await request("stackTrace")).stackFrames.map(({ name, source, line }) =>
        source ? `${name} ${source.name}:${line}` : name,
      );
      return `${body.reason}: ${frames.join(" < ")}`;
    },
    go: (command) => request(command).then(client.stop),
    evaluate: async (expression, context = "watch", frameId = 1) =>
      (await request("evaluate", { expression, context, frameId })).result,
    async variables(frameId = 1) {
      const { scopes } = await request("scopes", { frameId });
      const variables = await list(scopes[0].variablesReference);
      return Object.fromEntries(variables.map((each) => [each.name, each]));
    },
  };
  await request("initialize", { adapterID: "selvage" });
  await request("launch", { file, chunk });
  await take(({ event }) => event === "initialized");
  for (const [name, lines] of Object.entries(breakpoints))
    client.placed[name] = await client.setBreakpoints(name, lines);
  await request("setExceptionBreakpoints", { filters });
  await request("configurationDone");
  return client;
}
