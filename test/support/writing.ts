import { chunk } from "./project";

/** Requests at the ‸ of some R code, which becomes the file's one chunk, or the whole of a script. */
export function writer(server, file = "n.Rmd") {
  async function ask(method, code, more = {}) {
    const marked = file.endsWith(".R") ? code : chunk("r", code);
    const lines = marked.slice(0, marked.indexOf("‸")).split("\n");
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    const textDocument = await server.open(file, marked.replace("‸", ""));
    const name = method.includes("/") ? method : `textDocument/${method}`;
    return server.request(name, { textDocument, position, ...more });
  }
  async function items(code, triggerKind = 1) {
    const found = await ask("completion", code, { context: { triggerKind } });
    return found.items ?? found;
  }
  return {
    ask,
    items,
    labels: async (code, triggerKind?) =>
      (await items(code, triggerKind)).map(({ label }) => label),
    hover: async (code) => (await ask("hover", code))?.contents.value,
    /** The active signature and its active parameter. */
    async signature(code) {
      const help = await ask("signatureHelp", code);
      const active = help?.signatures[help.activeSignature];
      return active && [active.label, active.parameters[help.activeParameter]?.label];
    },
  };
}
