import { isDeepStrictEqual } from "node:util";
import type { Notebook } from "../../../server/document/model";
import type { Figure } from "../../kernels/kernel";
import { renderMarkdown } from "../../markdown";
import type { RenderContext } from "../../markdown/context";
import { splitFrontMatter, withFrontMatter } from "../../markdown/frontMatter";
import { resolveImages, type ImageResolver } from "../../markdown/images";
import { prepareParts } from "../../markdown/prepare";
import { renderTitleBlock } from "../../markdown/titleBlock";
import { isCurrent, type BlockView } from "../../run/results";
import { chunkMarkdown, renderBlock } from "./block";
import { figureKey } from "./figures";
import { Memo } from "./memo";
import { fillSlots, findStandingSlots, outline, proseOf, splitProse, type Piece } from "./outline";
import { renderOutput } from "./output";

const SHOWN = "<!-- chunk -->";

/** A piece that the page can scroll to. It keeps its id through edits. */
export interface Anchor extends Piece {
  id: number;
}

export interface PreviewPage {
  frame: string;
  /** The HTML of chunks and plain paragraphs, by the id of their anchor. */
  parts: Map<number, string>;
  anchors: Anchor[];
  figures: Map<string, Figure>;
}

/**
 * Renders a notebook again and again, each time only what has changed. Chunks and plain paragraphs
 * are rendered one by one. The rest of the prose is the frame: one text with a slot for each of
 * them, so that lists, quotes and references reach across chunks, and no output can swallow prose.
 */
export class PreviewRenderer {
  private readonly titles = new Memo((text) => ({
    ...renderTitleBlock(text, this.context),
    context: withFrontMatter(this.context, splitFrontMatter(text).fields),
  }));
  private readonly prose = new Memo((text) =>
    this.renderText(text, { ...this.context, isPrepared: true }),
  );
  private readonly outputs = new Memo((text) =>
    renderOutput(text, (markdown) =>
      this.renderText(markdown, { isQuarto: this.context.isQuarto, isPrepared: true }),
    ),
  );
  private context: RenderContext = {};
  private anchors: Anchor[] = [];
  private lastId = 0;

  constructor(
    private readonly localImage: ImageResolver,
    private readonly renderText: typeof renderMarkdown = renderMarkdown,
  ) {}

  render(notebook: Notebook, views: BlockView[], context: RenderContext = {}): PreviewPage {
    if (!isDeepStrictEqual(context, this.context))
      for (const memo of [this.titles, this.prose]) memo.forgetAll();
    this.context = context;
    const { title, pieces, outputs } = this.split(notebook, views);
    const { html, slots } = this.renderFrame(pieces);
    const anchors = (this.anchors = this.identify(slots));

    const figures = new Map<string, Figure>();
    const currentFigures = views
      .filter(({ state }) => isCurrent(state))
      .flatMap(({ output }) => output?.figures ?? []);
    const withImages = (text: string, own: Figure[] = []): string =>
      resolveImages(text, (path) => {
        const isIt = (candidate: Figure): boolean => candidate.path === path;
        const figure = own.find(isIt) ?? currentFigures.find(isIt);
        if (!figure) return this.localImage(path);
        figures.set(figureKey(figure), figure);
        return figureKey(figure);
      });

    const parts = new Map<number, string>();
    const frame = fillSlots(withImages(html), (slot, headingTag) => {
      const { id, kind, text, view } = anchors[slot] as Anchor;
      if (headingTag) return `${headingTag} data-anchor="${id}">`;
      const body = (): string =>
        withImages(this.outputs.get(outputs.get(view) ?? ""), view.output?.figures);
      const isBlock = kind === "block";
      parts.set(id, isBlock ? renderBlock(notebook, view, body()) : this.prose.get(text));
      const tag = isBlock ? "section" : "p";
      return `<${tag} data-part data-anchor="${id}"></${tag}>`;
    });
    for (const memo of [this.titles, this.prose, this.outputs]) memo.forgetUnused();
    return { frame: title + frame, parts, anchors, figures };
  }

  /** What is hidden, and what has which number, is settled on the whole text before it is split. */
  private split(
    notebook: Notebook,
    views: BlockView[],
  ): { title: string; pieces: Piece[]; outputs: Map<BlockView, string> } {
    const opening = views[0]?.block.kind === "prose" ? proseOf(views[0]) : "";
    const { html: title, body, context } = this.titles.get(opening);
    const skipped = opening.split("\n").length - body.split("\n").length;
    // A chunk's text comes between blank lines, after a line that vanishes if the chunk is hidden.
    const texts = views.flatMap((view, index) =>
      view.block.kind === "chunk"
        ? [`\n${SHOWN}\n`, chunkMarkdown(notebook, view.block, view), ""]
        : [index === 0 ? body : proseOf(view)],
    );
    const figurePaths = views.flatMap(
      ({ output }) => output?.figures.map(({ path }) => path) ?? [],
    );
    const chunkOutputs = views.flatMap(({ block, output }) =>
      block.kind === "chunk" && output ? { label: block.label, markdown: output.markdown } : [],
    );
    const prepared = prepareParts(texts, { ...context, figurePaths, chunkOutputs });
    const outputs = new Map<BlockView, string>();
    const pieces = views.flatMap((view, index): Piece[] => {
      const { kind, lines, startLine, endLine } = view.block;
      const whole: Piece = { kind: "block", text: lines.join("\n"), view, startLine, endLine };
      const hasFailed = view.state === "failed";
      const [first = "", output = ""] = prepared.splice(0, kind === "chunk" ? 3 : 1);
      if (kind === "chunk") {
        // The title of a theorem that begins with this chunk comes before the mark.
        outputs.set(view, first.replace(SHOWN, "").trimStart() + output);
        return first.includes(SHOWN) || hasFailed ? [whole] : [];
      }
      const error = hasFailed ? [{ ...whole, startLine: endLine }] : [];
      return [...splitProse(view, first, index === 0 ? skipped : 0), ...error];
    });
    return { title, pieces, outputs };
  }

  private renderFrame(pieces: Piece[]): { html: string; slots: Piece[] } {
    const isOneParagraph = (text: string): boolean =>
      /^<p>(?:(?!<\/p>)[^])*<\/p>\s*$/.test(this.prose.get(text));
    const candidates = pieces.filter(({ kind, text }) =>
      kind === "paragraph" ? isOneParagraph(text) : kind !== "text",
    );
    // Only the renderer knows what is truly a paragraph. The others go back into the frame.
    const standing = findStandingSlots(this.prose.get(outline(pieces, candidates)));
    const slots = candidates.filter(({ kind }, index) => kind === "block" || standing.has(index));
    return { html: this.prose.get(outline(pieces, slots)), slots };
  }

  /** Unchanged pieces keep their ids, and an edited one takes over an id that fell free. */
  private identify(slots: Piece[]): Anchor[] {
    const free = new Set(this.anchors);
    const byText = new Map<string, Anchor[]>();
    for (const anchor of free) {
      const key = anchor.kind + anchor.text;
      byText.set(key, [...(byText.get(key) ?? []), anchor]);
    }
    const take = (anchor: Anchor | undefined): number | undefined =>
      anchor && free.delete(anchor) ? anchor.id : undefined;
    const kept = slots.map(({ kind, text }) => take(byText.get(kind + text)?.shift()));
    return slots.map((piece, index) => ({
      ...piece,
      id: kept[index] ?? take([...free].find(({ kind }) => kind === piece.kind)) ?? ++this.lastId,
    }));
  }
}
