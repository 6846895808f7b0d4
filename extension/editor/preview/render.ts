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
import { renderBlock } from "./block";
import { ChunkOutputs, type ShownChunk } from "./chunkOutputs";
import { figureKey, withPlotButtons } from "./figures";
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
  /** The page of each widget, by the `data-widget` of its slot. */
  widgets: Map<string, string>;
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
  private readonly chunks = new ChunkOutputs(() => this.isTrusted);
  private isTrusted = false;
  private context: RenderContext = {};
  private anchors: Anchor[] = [];
  private lastId = 0;

  constructor(
    private readonly localImage: ImageResolver,
    private readonly renderText: typeof renderMarkdown = renderMarkdown,
  ) {}

  render(
    notebook: Notebook,
    views: BlockView[],
    context: RenderContext = {},
    isTrusted = false,
  ): PreviewPage {
    this.isTrusted = isTrusted;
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
    const widgets = new Map<string, string>();
    const frame = fillSlots(withImages(html), (slot, headingTag) => {
      const { id, kind, text, view } = anchors[slot] as Anchor;
      if (headingTag) return `${headingTag} data-anchor="${id}">`;
      const isBlock = kind === "block";
      if (isBlock) {
        const { markdown = "", presentCode, widgets: own = [] } = outputs.get(view) ?? {};
        const drawn = view.output?.figures;
        const body = withPlotButtons(withImages(this.outputs.get(markdown), drawn), drawn);
        const code = presentCode && this.outputs.get(presentCode);
        parts.set(id, renderBlock(notebook, view, body, code));
        for (const [key, page] of own) widgets.set(key, page);
      } else parts.set(id, this.prose.get(text));
      const tag = isBlock ? "section" : "p";
      return `<${tag} data-part data-anchor="${id}"></${tag}>`;
    });
    for (const memo of [this.titles, this.prose, this.outputs]) memo.forgetUnused();
    return { frame: title + frame, parts, anchors, figures, widgets };
  }

  /** What is hidden, and what has which number, is settled on the whole text before it is split. */
  private split(
    notebook: Notebook,
    views: BlockView[],
  ): { title: string; pieces: Piece[]; outputs: Map<BlockView, ShownChunk> } {
    const opening = views[0]?.block.kind === "prose" ? proseOf(views[0]) : "";
    const { html: title, body, context } = this.titles.get(opening);
    const skipped = opening.split("\n").length - body.split("\n").length;
    const outputs = new Map<BlockView, ShownChunk>();
    const texts = views.flatMap((view, index) => {
      if (view.block.kind !== "chunk") return [index === 0 ? body : proseOf(view)];
      const shown = this.chunks.show(notebook, view.block, view);
      outputs.set(view, shown);
      // A chunk's text comes between blank lines, after a line that vanishes if the chunk is hidden.
      return [`\n${SHOWN}\n`, shown.markdown, ""];
    });
    const figurePaths = views.flatMap(
      ({ output }) => output?.figures.map(({ path }) => path) ?? [],
    );
    const chunkOutputs = views.flatMap(({ block, output }) =>
      block.kind === "chunk" && output ? { label: block.label, markdown: output.markdown } : [],
    );
    const prepared = prepareParts(texts, { ...context, figurePaths, chunkOutputs });
    const pieces = views.flatMap((view, index): Piece[] => {
      const { kind, lines, startLine, endLine } = view.block;
      const whole: Piece = { kind: "block", text: lines.join("\n"), view, startLine, endLine };
      const hasFailed = view.state === "failed";
      const [first = "", output = ""] = prepared.splice(0, kind === "chunk" ? 3 : 1);
      if (kind === "chunk") {
        // The title of a theorem that begins with this chunk comes before the mark.
        (outputs.get(view) as ShownChunk).markdown = first.replace(SHOWN, "").trimStart() + output;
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
