// The requests that come while code is typed, whose answers may wait for a package to be read.
import { setTimeout as pause } from "node:timers/promises";
import {
  type ClientCapabilities,
  type CompletionItem,
  CompletionItemKind,
  CompletionTriggerKind,
  InsertTextFormat,
  type Range,
  type SignatureHelp,
  type TextDocumentPositionParams,
} from "vscode-languageserver";
import { helpTopicRequest } from "../../document/protocol";
import type { PackageStore } from "../../packages/store";
import type { CallHelp, Cursor, Feature } from "../feature";
import { toDocumentation, toMarkup } from "./markup";
import { Positions } from "./positions";
import type { Server } from "./topics";

const PATIENCE_MS = 4000;

export function dispatchWritingRequests(server: Server, packages: PackageStore): void {
  const { connection, workspace, topics, capabilities } = server;

  /** With no answer, asks again as packages come in, unless the text has changed meanwhile. */
  async function patiently<Answer>(ask: () => Answer | undefined): Promise<Answer | undefined> {
    const [{ version }, deadline] = [workspace, Date.now() + PATIENCE_MS];
    let answer = ask();
    while (answer === undefined && packages.nextAnswer && Date.now() < deadline) {
      await Promise.race([packages.nextAnswer, pause(deadline - Date.now(), 0, { ref: false })]);
      if (workspace.version !== version) break;
      answer = ask();
    }
    return answer;
  }
  const first = <Answer>(
    params: TextDocumentPositionParams,
    ask: (topic: Feature, cursor: Cursor) => Answer | undefined,
  ): Promise<Answer | undefined> => {
    const cursor = new Positions(workspace).cursor(params);
    return patiently(() => topics.first((topic) => ask(topic, cursor)));
  };

  connection.onHover(async (params) => {
    const hover = await first(params, (topic, cursor) => topic.hover?.(cursor));
    if (!hover) return null;
    const range = new Positions(workspace).range(
      workspace.fileOf(params.textDocument.uri),
      hover.span,
    );
    return {
      contents: toMarkup(hover.markdown, capabilities.textDocument?.hover?.contentFormat),
      range,
    };
  });
  connection.onSignatureHelp(async (params) => {
    const help = await first(params, (topic, cursor) => topic.signatureHelp?.(cursor));
    return help ? toSignatureHelp(help, capabilities) : null;
  });
  connection.onRequest(helpTopicRequest, async (params: TextDocumentPositionParams) => {
    return (await first(params, (topic, cursor) => topic.packageObject?.(cursor))) ?? null;
  });
  connection.onDefinition(async (params) => {
    const positions = new Positions(workspace);
    const cursor = positions.cursor(params);
    const places = topics.first((topic) => topic.definition?.(cursor)) ?? [];
    if (places[0]) return positions.locations(places);
    const found = await first(params, (topic) => topic.packageObject?.(cursor));
    const uri = found?.isFunction && (await packages.source(found));
    const start = { line: 1, character: 0 };
    return uri ? [{ uri, range: { start, end: start } }] : [];
  });
  connection.onCompletion(async (params) => {
    const cursor = new Positions(workspace).cursor(params);
    const isAskedFor = params.context?.triggerKind === CompletionTriggerKind.Invoked;
    return (await patiently(() => completionsAt(server, cursor, isAskedFor))) ?? [];
  });
}

/** All topics' items as one list. A name that is already written whole comes first. */
function completionsAt(
  { workspace, topics, capabilities }: Server,
  cursor: Cursor,
  isAskedFor: boolean,
): CompletionItem[] | { items: CompletionItem[]; isIncomplete: true } | undefined {
  const positions = new Positions(workspace);
  const all = topics.all((topic) => [topic.completions?.(cursor, isAskedFor) ?? []].flat());
  if (!all[0]) return undefined;
  const exclusive = all.find(({ isExclusive }) => isExclusive);
  const answers = exclusive ? [exclusive] : all;
  const support = capabilities.textDocument?.completion?.completionItem;
  let count = 0;
  const items = answers.flatMap(({ items, span }) => {
    const range = positions.range(cursor.file, span);
    const written = positions.text(cursor.file).getText(range);
    return items.map((item) => {
      const inOrder = item.sortText ?? `1${String(count++).padStart(5, "0")}`;
      const isWritten = item.label === written;
      const sortText = isWritten ? "0" : inOrder;
      const preselect = (isWritten && support?.preselectSupport) || undefined;
      return placeItem({ ...item, sortText, preselect }, range, capabilities);
    });
  });
  items.sort(
    ({ sortText: left = "" }, { sortText: right = "" }) => +(left > right) - +(left < right),
  );
  const seen = new Set<string>();
  const distinct = items.filter(
    ({ label }) => answers.length === 1 || (!seen.has(label) && seen.add(label)),
  );
  const isIncomplete = answers.some((answer) => answer.isIncomplete);
  return isIncomplete ? { items: distinct, isIncomplete } : distinct;
}

function placeItem(
  { insertText, ...item }: CompletionItem,
  range: Range,
  capabilities: ClientCapabilities,
): CompletionItem {
  const support = capabilities.textDocument?.completion?.completionItem;
  let newText = insertText ?? item.label;
  if (item.insertTextFormat === InsertTextFormat.Snippet && !support?.snippetSupport) {
    item.insertTextFormat = InsertTextFormat.PlainText;
    newText = newText.replace(
      /\\([$}\\])|\$\d+|\$\{\d+(?::([^}]*)|\|([^,|]*)[^}]*)?\}/g,
      (_, escaped?: string, placeholder?: string, choice?: string) =>
        escaped ?? placeholder ?? choice ?? "",
    );
  }
  if (!support?.labelDetailsSupport) item.labelDetails = undefined;
  if (
    item.insertTextMode &&
    !support?.insertTextModeSupport?.valueSet.includes(item.insertTextMode)
  )
    item.insertTextMode = undefined;
  item.kind &&= knownKind(item.kind, capabilities);
  if (typeof item.documentation === "object" && item.documentation.kind === "markdown") {
    item.documentation = toDocumentation(item.documentation.value, support?.documentationFormat);
  }
  return { textEdit: { range, newText }, ...item };
}

/** A client that lists no kinds knows only those of the protocol's first version. */
function knownKind(kind: CompletionItemKind, client: ClientCapabilities): CompletionItemKind {
  const listsKinds = client.textDocument?.completion?.completionItemKind?.valueSet;
  if (listsKinds || kind <= CompletionItemKind.Reference) return kind;
  return kind === CompletionItemKind.Folder ? CompletionItemKind.File : CompletionItemKind.Value;
}

function toSignatureHelp(
  { signatures, active }: CallHelp,
  capabilities: ClientCapabilities,
): SignatureHelp {
  const support = capabilities.textDocument?.signatureHelp?.signatureInformation;
  const about = (markdown: string | undefined): ReturnType<typeof toDocumentation> | undefined =>
    markdown ? toDocumentation(markdown, support?.documentationFormat) : undefined;
  // A place past the last parameter marks none.
  const marked = signatures.map((one) => (one.active < 0 ? one.parameters.length : one.active));
  return {
    activeSignature: active,
    activeParameter: marked[active],
    signatures: signatures.map(({ name, markdown, parameters }, at) => {
      let end = name.length - 1;
      return {
        label: `${name}(${parameters.map(({ label }) => label).join(", ")})`,
        documentation: about(markdown),
        activeParameter: support?.activeParameterSupport ? marked[at] : undefined,
        parameters: parameters.map(({ label, markdown }) => {
          const offsets: [number, number] = [end + 2, (end += 2 + label.length)];
          const hasOffsets = support?.parameterInformation?.labelOffsetSupport;
          return { label: hasOffsets ? offsets : label, documentation: about(markdown) };
        }),
      };
    }),
  };
}
