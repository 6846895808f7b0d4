import type { Location, Range, TextDocumentPositionParams } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Place, Span } from "../../document/model";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor } from "../feature";

/** Between offsets and the protocol's positions, for the length of one request. */
export class Positions {
  private readonly closed = new Map<string, TextDocument>();

  constructor(private readonly workspace: Workspace) {}

  text(file: string): TextDocument {
    let text = this.workspace.openDocument(file) ?? this.closed.get(file);
    if (!text) {
      const content = this.workspace.files.read(file) ?? "";
      text = TextDocument.create(this.workspace.uriOf(file), "", 0, content);
      this.closed.set(file, text);
    }
    return text;
  }

  cursor({ textDocument, position }: TextDocumentPositionParams): Cursor {
    const file = this.workspace.fileOf(textDocument.uri);
    return { file, offset: this.text(file).offsetAt(position) };
  }

  span(file: string, { start, end }: Range): Span {
    return { start: this.text(file).offsetAt(start), end: this.text(file).offsetAt(end) };
  }

  range(file: string, { start, end }: Span): Range {
    return { start: this.text(file).positionAt(start), end: this.text(file).positionAt(end) };
  }

  location({ file, span }: Place): Location {
    return { uri: this.text(file).uri, range: this.range(file, span) };
  }

  /** Each place once. */
  locations(places: Place[]): Location[] {
    const distinct = new Map(places.map((place) => [`${place.span.start} ${place.file}`, place]));
    return [...distinct.values()].map((place) => this.location(place));
  }
}
