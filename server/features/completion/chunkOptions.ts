import type { Literal } from "../../document/model";

export interface ChunkOptionInfo {
  /** In knitr's spelling, with dots. */
  name: string;
  description: string;
  values?: Literal[];
  /** No literal outside `values` is valid. */
  isClosed?: boolean;
  /** What an R Markdown render starts with, where that is the same for the usual formats. */
  default?: Literal;
}

type Details = Omit<ChunkOptionInfo, "name" | "description">;

function option(name: string, description: string, details: Details = {}): ChunkOptionInfo {
  return { name, description, ...details };
}

// Switches stay open: R also takes 0 and 1 for them, and several take line numbers or NA.
const toggle: Details = { values: [true, false] };
const on: Details = { ...toggle, default: true };
const off: Details = { ...toggle, default: false };

/** The first value is the default. */
function among(...values: Literal[]): Details {
  return { values, default: values[0] };
}

const devices = (
  "png pdf svg jpeg tiff bmp postscript pictex cairo_pdf cairo_ps svglite ragg_png ragg_webp " +
  "tikz gridSVG win.metafile CairoPNG CairoJPEG CairoPDF CairoPS CairoSVG CairoTIFF"
).split(" ");
const fontSizes = "normalsize tiny scriptsize footnotesize small large Large LARGE huge Huge".split(
  " ",
);
const blocks = {
  source: "the code",
  output: "printed output",
  message: "messages",
  warning: "warnings",
  error: "errors",
  chunk: "the whole chunk",
};

/** The options of knitr, rmarkdown and Quarto, common ones first. Hooks may add any other name. */
export const chunkOptions: ChunkOptionInfo[] = [
  option("label", "Names the chunk, its figure files and its cache."),
  option("echo", "Shows the code. Numbers pick which expressions to show.", on),
  option("eval", "Runs the code. Numbers pick which expressions to run.", on),
  option("include", "Puts the code and its results on the page. The code runs either way.", on),
  option("message", "Puts messages on the page.", on),
  option("warning", "Puts warnings on the page.", on),
  option("error", "Shows an error and carries on, instead of stopping the knit.", off),
  option(
    "results",
    "How printed output reaches the page.",
    among("markup", "asis", "hold", "hide"),
  ),
  option("fig.width", "Width of the graphics device, in inches.", { default: 7 }),
  option(
    "fig.height",
    "Height of the graphics device, in inches. The output format sets the default.",
  ),
  option("fig.cap", "The caption under each figure."),
  option("fig.alt", "Describes each figure for readers who cannot see it."),
  option("fig.align", "Where figures sit across the page.", {
    ...among("default", "left", "center", "right"),
    isClosed: true,
  }),
  option("out.width", "Width of figures on the page, such as 80%."),
  option("out.height", "Height of figures on the page."),
  option("cache", "Reuses the results even if the chunk reads the clock or runs a program.", off),
  option("dependson", "Labels or numbers of cached chunks whose changes also rerun this one."),
  option("ref.label", "Labels of the chunks whose code this chunk takes."),
  option("child", "Documents to knit in place of this chunk."),
  option("file", "Scripts whose text becomes this chunk's code."),
  option("code", "Lines of text that become this chunk's code."),
  option("collapse", "Joins code and printed output in one block.", off),
  option("comment", "What starts each line of printed output.", { default: "##" }),
  option("prompt", "Shows R's prompt before each line of code.", off),
  option("highlight", "Colours the code.", on),
  option("tidy", "Reformats the code that is shown.", among(false, true, "formatR", "styler")),
  option("tidy.opts", "A list of arguments for the formatter."),
  option("strip.white", "Drops blank lines at both ends of the code shown.", on),
  option("size", "Font size of the chunk in LaTeX documents (.Rnw).", among(...fontSizes)),
  option("background", "Colour behind the chunk in LaTeX documents (.Rnw).", {
    default: "#F7F7F7",
  }),
  option("indent", "Text put before each line of the chunk's Markdown."),
  option("lang", "The language that the code is highlighted as."),
  option("render", "The function that prints visible values, in place of knit_print."),
  option("split", "Writes the output to a file of its own, in LaTeX and HTML sources.", off),
  option("purl", "Keeps the chunk when purl() extracts the code.", on),
  option("ref.chunk", "Replaces references in double angle brackets with their code.", on),
  option("opts.label", "Templates or chunks to inherit options from."),
  option("R.options", "A list of R options that hold while this chunk runs."),
  option("calling.handlers", "A list of condition handlers that surround the code."),
  option("cache.path", "What the paths of cache files start with."),
  option("cache.vars", "Names of the variables to cache, in place of all new ones."),
  option("cache.globals", "Names of the variables that this chunk takes from others, for autodep."),
  option("cache.lazy", "Loads each cached value only when it is used.", on),
  option("cache.comments", "Counts an edited comment as a change to the chunk.", on),
  option("cache.rebuild", "Reruns the chunk even if its cache is valid.", off),
  option("cache.extra", "Any value. When it changes, the cached chunk reruns."),
  option("autodep", "Works out dependencies between cached chunks from their variables.", off),
  option("fig.asp", "Height divided by width. It replaces fig.height."),
  option("fig.dim", "Width and height together, in inches."),
  option(
    "fig.keep",
    "Which plots to keep. Numbers pick them by position.",
    among("high", "all", "first", "last", "none"),
  ),
  option("fig.show", "Where and how plots are shown.", among("asis", "hold", "animate", "hide")),
  option("fig.path", "What the paths of figure files start with."),
  option("fig.ext", "Extension of figure files, in place of the device's own."),
  option("fig.retina", "Multiplies the resolution in HTML, keeping the size on the page."),
  option("fig.link", "An address that the figure links to."),
  option("fig.id", "Gives each image an HTML id.", toggle),
  option("fig.note", "A note that goes with the figure."),
  option("fig.scap", "A short caption for LaTeX's list of figures."),
  option("fig.subcap", "Captions of the subfigures."),
  option("fig.topcaption", "Puts the caption above the figure.", toggle),
  option("fig.env", "The LaTeX environment around figures.", { default: "figure" }),
  option("fig.lp", "What the LaTeX labels of figures start with.", { default: "fig:" }),
  option("fig.pos", "LaTeX's placement letters for the figure, such as htbp."),
  option("fig.ncol", "Number of subfigures in a row, in LaTeX."),
  option("fig.sep", "LaTeX code to put between subfigures."),
  option("fig.process", "A function that takes each figure's path and returns the one to show."),
  option("fig.showtext", "Draws text in plots with the showtext package.", toggle),
  option("fig.format", "Quarto's name for dev.", { values: devices }),
  option("fig.dpi", "Quarto's name for dpi."),
  option("dev", "The graphics device that draws figures.", { values: devices }),
  option("dev.args", "A list of further arguments for the graphics device."),
  option("dpi", "Pixels per inch of bitmap figures. The output format sets the default."),
  option("out.extra", "Further attributes of the image in HTML, or options in LaTeX."),
  option("resize.width", "Width that LaTeX scales a TikZ figure to."),
  option("resize.height", "Height that LaTeX scales a TikZ figure to."),
  option("resize.command", "The LaTeX command that scales a TikZ figure."),
  option("external", "Compiles TikZ figures to PDF ahead of the document.", on),
  option("sanitize", "Escapes LaTeX's special characters in TikZ figures.", off),
  option("crop", "Trims the margins of figures, where the crop hook is set.", toggle),
  option("interval", "Seconds between the frames of an animation.", { default: 1 }),
  option("aniopts", "Playback options of an animation.", { default: "controls,loop" }),
  option(
    "animation.hook",
    "The tool or function that makes animations.",
    among("ffmpeg", "gifski"),
  ),
  option("ffmpeg.bitrate", "Bit rate of videos made by FFmpeg."),
  option("ffmpeg.format", "File format of videos made by FFmpeg.", { default: "webm" }),
  option("screenshot.force", "Replaces HTML widgets with pictures of them.", toggle),
  option("screenshot.alt", "Image files to show where HTML widgets cannot be."),
  option("screenshot.opts", "A list of arguments for taking pictures of widgets."),
  option("webshot", "The package that takes pictures of widgets.", {
    values: ["webshot2", "webshot"],
  }),
  ...Object.entries(blocks).flatMap(([name, what]) => [
    option(`class.${name}`, `CSS classes for the block that holds ${what}.`),
    option(`attr.${name}`, `Pandoc attributes for the block that holds ${what}.`),
  ]),
  option("engine", "The language that runs the chunk.", { default: "R" }),
  option("engine.path", "The program that the engine starts."),
  option("engine.opts", "Further arguments for the engine."),
  option("engine.env", "Environment variables for the engine's program."),
  option("command", "The program that an exec chunk runs."),
  option("python.reticulate", "Runs Python chunks in one shared session, through reticulate.", on),
  option("connection", "The DBI connection that an SQL chunk queries."),
  option("output.var", "The R variable that receives the result of an SQL or Stan chunk."),
  option("max.print", "The most rows of a table or query to show."),
  option("sql.max.print", "The most rows of an SQL result to show."),
  option("sql.show_interpolated", "Shows the SQL with R's values filled in.", toggle),
  option("tab.cap", "The caption of the chunk's table."),
  option("type", "The class or LaTeX environment of a block chunk."),
  option("latex.options", "Options for the LaTeX environment of a block chunk."),
  option("html.tag", "The HTML element around a block chunk."),
  option("paged.print", "Shows data frames as paged tables.", toggle),
  option("rows.print", "Rows on each page of a paged table."),
  option("cols.print", "Columns on each page of a paged table."),
  option("cols.min.print", "The fewest columns that a paged table shows."),
  option("pages.print", "Page links under a paged table."),
  option("rownames.print", "Shows row names in a paged table.", toggle),
  option("output", "Quarto: puts results on the page, or passes them on as Markdown.", {
    values: [true, false, "asis"],
  }),
  option("code.fold", "Quarto: lets readers fold the code away.", {
    values: [true, false, "show"],
  }),
  option("code.summary", "Quarto: the text that stands for folded code."),
  option("code.line.numbers", "Quarto: numbers the lines of code.", toggle),
  option("code.overflow", "Quarto: what happens to long lines of code.", {
    values: ["scroll", "wrap"],
  }),
  option("tbl.cap", "Quarto: the caption of the table."),
  option("tbl.subcap", "Quarto: captions of the subtables."),
  option("tbl.colwidths", "Quarto: column widths of the table, in percent."),
  option("lst.label", "Quarto: the label of the code listing."),
  option("lst.cap", "Quarto: the caption of the code listing."),
  option("cap.location", "Quarto: where captions go.", { values: ["top", "bottom", "margin"] }),
  option("layout", "Quarto: relative widths of the outputs, row by row."),
  option("layout.ncol", "Quarto: arranges the outputs in this many columns."),
  option("layout.nrow", "Quarto: arranges the outputs in this many rows."),
  option("column", "Quarto: the part of the page that the output spans.", {
    values: ["body", "page", "screen", "margin"],
  }),
  option("panel", "Quarto: the kind of panel that holds the output.", {
    values: ["tabset", "input", "sidebar", "fill", "center"],
  }),
  option("classes", "Quarto: CSS classes for the cell."),
];
