import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { makeProject, repositoryRoot } from "./project";

const fullCapabilities = {
  workspace: {
    workspaceFolders: true,
    didChangeWatchedFiles: { dynamicRegistration: true },
    workspaceEdit: { documentChanges: true, resourceOperations: ["create"] },
  },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    codeAction: { disabledSupport: true },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
  },
};

/**
 * dist/server.js on a scratch project, over the real protocol. Options: `capabilities`; `folders`,
 * within the project; `rootUriOnly`; `nodeArguments`; `command`, in place of the script; `env`.
 */
export async function startServer(context, files = {}, options = {}) {
  const { capabilities = fullCapabilities, folders = ["."], nodeArguments = [] } = options;
  const project = makeProject(files);
  const script = path.join(repositoryRoot, "dist/server.js");
  const child = spawn(
    process.execPath,
    [...nodeArguments, ...(options.command ?? [script]), "--stdio"],
    {
      env: { ...process.env, ...options.env },
      stdio: ["pipe", "pipe", "inherit"],
    },
  );
  const connection = createProtocolConnection(child.stdout, child.stdin);
  const failures = [];
  child.on("exit", () => connection.dispose());
  context.after(() => {
    connection.dispose();
    child.kill();
    assert.deepEqual(failures, [], "the server logged errors");
  });

  const uri = (name) => pathToFileURL(project.path(name)).href;
  const nameOf = (uri) => path.relative(project.root, fileURLToPath(uri)).replaceAll(path.sep, "/");
  const opened = new Map();
  const published = new Map();
  const waiting = new Map();
  const text = (name) => opened.get(name)?.text ?? project.read(name);
  const document = (name) => TextDocument.create(uri(name), "", 0, text(name));
  const request = (method, params) => connection.sendRequest(method, params);
  const notify = (method, params) => connection.sendNotification(method, params);

  connection.onRequest("client/registerCapability", () => null);
  connection.onNotification("window/logMessage", ({ type, message }) => {
    if (type === 1) failures.push(message);
  });
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) => {
    published.set(nameOf(uri), diagnostics);
    waiting.get(nameOf(uri))?.(diagnostics);
  });
  connection.listen();
  const workspaceFolders = folders.map((name) => ({ name, uri: uri(name) }));
  await request("initialize", {
    processId: process.pid,
    capabilities,
    rootUri: uri(folders[0] ?? "."),
    ...(!options.rootUriOnly && { workspaceFolders }),
  });
  await notify("initialized", {});

  /** The place of ‸ in a snippet of the file. A second ‸ ends a range. */
  function at(name, marked) {
    const start = text(name).indexOf(marked.replaceAll("‸", ""));
    assert.ok(start >= 0 && marked.includes("‸"), `${name} has no ${marked}`);
    const [before, selected, after] = marked.split("‸");
    const position = document(name).positionAt(start + before.length);
    const length = after === undefined ? 0 : selected.length;
    const end = document(name).positionAt(start + before.length + length);
    return { textDocument: { uri: uri(name) }, position, range: { start: position, end } };
  }

  /** Opens the file, or replaces its unsaved text. */
  async function open(name, content = text(name)) {
    const version = (opened.get(name)?.version ?? 0) + 1;
    const textDocument = { uri: uri(name), version };
    opened.set(name, { text: content, version });
    await (version > 1
      ? notify("textDocument/didChange", { textDocument, contentChanges: [{ text: content }] })
      : notify("textDocument/didOpen", {
          textDocument: { ...textDocument, languageId: "rmd", text: content },
        }));
    return { uri: uri(name) };
  }

  /** Writes to the disk and tells the server, as a watching editor does. */
  async function write(name, content) {
    const type = project.exists(name) ? 2 : 1;
    project.write(name, content);
    await notify("workspace/didChangeWatchedFiles", { changes: [{ uri: uri(name), type }] });
  }

  /** Applies a WorkspaceEdit to the project's files, and saves them. */
  async function apply({ changes = {}, documentChanges = [] }) {
    const plain = Object.entries(changes).map(([uri, edits]) => ({ textDocument: { uri }, edits }));
    for (const change of [...plain, ...documentChanges]) {
      const name = nameOf(change.uri ?? change.textDocument.uri);
      const isNew = change.kind === "create";
      assert.ok(!isNew || !project.exists(name), `${name} exists already`);
      const content = isNew ? "" : TextDocument.applyEdits(document(name), change.edits);
      await write(name, content);
      if (opened.has(name)) await open(name, content);
    }
  }

  /** A Location as `file:line text`. */
  const show = ({ uri, range }) =>
    `${nameOf(uri)}:${range.start.line + 1} ${document(nameOf(uri)).getText(range)}`;

  return {
    project,
    connection,
    pid: child.pid,
    uri,
    text,
    request,
    notify,
    at,
    open,
    write,
    apply,
    show,
    async close(name) {
      opened.delete(name);
      await notify("textDocument/didClose", { textDocument: { uri: uri(name) } });
    },
    /** The file's diagnostics, once the server has dealt with all that was sent. */
    async diagnostics(name) {
      // They go out a turn after the change, so the first answer may overtake them.
      for (let turn = 0; turn < 2; turn++) await request("selvage/chunks", { uri: "untitled:" });
      return published.get(name) ?? [];
    },
    nextDiagnostics: (name) => new Promise((resolve) => waiting.set(name, resolve)),
    ask: (method, name) => request(`textDocument/${method}`, { textDocument: { uri: uri(name) } }),
    definition: async (cursor) => (await request("textDocument/definition", cursor)).map(show),
    async references(cursor, includeDeclaration = true) {
      const params = { ...cursor, context: { includeDeclaration } };
      return (await request("textDocument/references", params)).map(show).sort();
    },
    hover: async (cursor) => (await request("textDocument/hover", cursor))?.contents.value,
    rename: (cursor, newName) => request("textDocument/rename", { ...cursor, newName }),
    actions: (cursor, only?) =>
      request("textDocument/codeAction", { ...cursor, context: { diagnostics: [], only } }),
  };
}
