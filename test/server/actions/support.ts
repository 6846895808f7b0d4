import { startServer } from "../../support/lsp";

/** One server for many cases, each with its files in a folder named by its index. */
export async function serveCases(context, cases) {
  const entries = cases.flatMap((files, index) =>
    Object.entries(files).map(([name, text]) => [`${index}/${name}`, text]),
  );
  const server = await startServer(context, Object.fromEntries(entries));
  return {
    project: server.project,
    apply: (action) => server.apply(action.edit),
    async actions(file, marked) {
      await server.open(file);
      return server.actions(server.at(file, marked));
    },
    async problems(file, text?) {
      if (text) await server.write(file, text);
      await server.open(file);
      return server.diagnostics(file);
    },
    fixes: (file, { range }) =>
      server.actions({ textDocument: { uri: server.uri(file) }, range }, ["quickfix"]),
  };
}
