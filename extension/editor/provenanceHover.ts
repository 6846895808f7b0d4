import * as vscode from "vscode";
import { UserError } from "../../server/base/errors";
import {
  blocksUsing,
  originOfSection,
  originsOf,
  type CodeOrigin,
} from "../../server/document/codeOrigin";
import type { Block, Notebook, Section } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { readSections } from "../../server/document/sections";
import { findLastCommit } from "../git/lastCommit";
import {
  cellFilter,
  editorFiles,
  findNotebooks,
  isNotebook,
  notebookFilter,
  scriptFilter,
} from "./documents";
import type { LazyClient } from "./languageClient";
import { fileOf, uriOf } from "./links";
import type { Notebooks } from "./notebooks";
import { cellOf, placeOf } from "./notebookView/positions";
import { openSession } from "./openNotebook";
import { provenanceMarkdown, type ChunkResult, type ProvenanceReport } from "./provenanceMarkdown";

const NOTEBOOK_LIMIT = 4;
const ORIGIN_LIMIT = 4;

const read = (file: string): string | undefined => editorFiles.read(file);

export function registerProvenanceHover(
  notebooks: Notebooks,
  client: LazyClient,
): vscode.Disposable {
  const provider: vscode.HoverProvider = {
    async provideHover(document, position, token) {
      const inFile = isNotebook(document.uri) ? describeHeader : describeSection;
      const describe = document.uri.scheme === "file" ? inFile : describeCell;
      const report = await describe(notebooks, document, position.line + 1, token);
      if (!report) return undefined;
      const text = provenanceMarkdown({ ...report, spell: (file) => uriOf(file).fsPath });
      const markdown = new vscode.MarkdownString(text, true);
      markdown.supportHtml = true;
      return new vscode.Hover(markdown, document.lineAt(position).range);
    },
  };
  const register = (): vscode.Disposable =>
    vscode.languages.registerHoverProvider([notebookFilter, scriptFilter, cellFilter], provider);
  let registration = register();
  return vscode.Disposable.from(
    // The latest provider is shown first, and the state must not sink below the server's long code.
    client.onDidStart(() => {
      registration.dispose();
      registration = register();
    }),
    { dispose: () => registration.dispose() },
  );
}

async function describeHeader(
  notebooks: Notebooks,
  document: vscode.TextDocument,
  line: number,
): Promise<ProvenanceReport | undefined> {
  if (!/```+\s*\{/.test(document.lineAt(line - 1).text)) return undefined;
  return describeChunk(notebooks, document.uri, line);
}

/** A cell hides its header, so its first line stands for that. */
async function describeCell(
  notebooks: Notebooks,
  document: vscode.TextDocument,
  line: number,
): Promise<ProvenanceReport | undefined> {
  const cell = line === 1 ? cellOf(document) : undefined;
  if (!cell || !isNotebook(cell.notebook.uri)) return undefined;
  return describeChunk(notebooks, cell.notebook.uri, placeOf(cell).start + 1);
}

async function describeChunk(
  notebooks: Notebooks,
  uri: vscode.Uri,
  line: number,
): Promise<ProvenanceReport | undefined> {
  const results = await resultsIn(notebooks, uri, ({ document: { blocks } }) =>
    blocks.filter(({ startLine }) => startLine === line),
  );
  const [result] = results;
  if (result?.view.block.kind !== "chunk") return undefined;
  const origins = await withCommits(originsOf(result.notebook, result.view.block, read));
  return { root: result.notebook.project.root, results, origins };
}

async function describeSection(
  notebooks: Notebooks,
  document: vscode.TextDocument,
  line: number,
  token: vscode.CancellationToken,
): Promise<ProvenanceReport | undefined> {
  const section = readSections(fileOf(document.uri), document.getText()).find(
    ({ startLine }) => startLine === line,
  );
  if (!section) return undefined;
  const users = await findUsers(notebooks, section, token);
  const results: ChunkResult[] = [];
  for (const uri of users.slice(0, NOTEBOOK_LIMIT)) {
    if (token.isCancellationRequested) return undefined;
    const firstUse = (notebook: Notebook): Block[] => blocksUsing(notebook, section).slice(0, 1);
    results.push(...(await resultsIn(notebooks, uri, firstUse)));
  }
  if (!results[0]) return undefined;
  return {
    root: results[0].notebook.project.root,
    results,
    origins: await withCommits([originOfSection(section, read)]),
    section: { omittedNotebooks: Math.max(users.length - NOTEBOOK_LIMIT, 0) },
  };
}

/** The notebooks that run a section, the open ones first. */
async function findUsers(
  notebooks: Notebooks,
  section: Section,
  token: vscode.CancellationToken,
): Promise<vscode.Uri[]> {
  await loadRParser();
  const found = (await findNotebooks()).map(({ fsPath }) => fsPath).sort();
  const users: vscode.Uri[] = [];
  for (const file of new Set([...notebooks.all.map(({ uri }) => uri.fsPath), ...found])) {
    // Lets other extensions, and the cancellation, in.
    await new Promise(setImmediate);
    if (token.isCancellationRequested) break;
    const text = read(file) ?? "";
    if (!text.includes(section.label) && !text.includes("child")) continue;
    try {
      const blocks = blocksUsing(
        resolveNotebook(fileOf(vscode.Uri.file(file)), editorFiles),
        section,
      );
      if (blocks.length > 0) users.push(vscode.Uri.file(file));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  return users;
}

/** Asks the notebook's own session, or else one that lasts only for this look at the cache. */
async function resultsIn(
  notebooks: Notebooks,
  uri: vscode.Uri,
  choose: (notebook: Notebook) => Block[],
): Promise<ChunkResult[]> {
  const own = notebooks.find(uri)?.session;
  const session = own ?? (await openSession(uri));
  try {
    await session.update();
    const { notebook } = session;
    const blocks = choose(notebook);
    return session
      .views()
      .filter(({ block }) => blocks.includes(block))
      .map((view) => ({ notebook, view, provenance: session.provenance(view.block) }));
  } finally {
    if (!own) await session.dispose();
  }
}

function withCommits(origins: CodeOrigin[]): Promise<ProvenanceReport["origins"]> {
  return Promise.all(
    origins.slice(0, ORIGIN_LIMIT).map(async (origin) => ({
      ...origin,
      commit: vscode.workspace.isTrusted ? await findLastCommit(origin) : undefined,
    })),
  );
}
