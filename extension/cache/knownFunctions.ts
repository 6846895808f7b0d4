// Functions whose doings no hook can see, by what their use means for the cache. Those that
// do not come with R or knitr are from the table of known packages.
import type { HazardKind } from "./hazards";
import { knownWords } from "./knownPackages";

function set(names: string, more: string[] = []): ReadonlySet<string> {
  return new Set([...names.trim().split(/\s+/), ...more]);
}

export const DEFAULT_PACKAGES = set("base methods datasets utils grDevices graphics stats");

/** They come and go with R itself. */
export const R_PACKAGES = set(`
  base compiler datasets graphics grDevices grid methods parallel splines stats stats4 tcltk tools
  utils`);

/** knitr loads these as it needs them. Their code is part of the start of every run. */
export const KNITTING_PACKAGES = set("knitr evaluate xfun highr yaml");

/** Code with these can reach a name that it does not spell. */
export const NAME_BUILDERS = set(
  `
  eval evalq eval.parent parse str2lang str2expression as.name as.symbol as.formula
  reformulate source sys.source knit_child globalenv .GlobalEnv topenv environment
  parent.frame parent.env sys.frame as.environment apropos find rm remove`,
  knownWords("Builders"),
);

/** These find a function by a computed name. A new one matters only where its lack was survived. */
export const FUNCTION_FINDERS = set("do.call match.fun");

/** Code with these can meet objects or facts of any package. */
export const PACKAGE_REACHERS = set(`
  library require requireNamespace loadNamespace asNamespace getNamespace getExportedValue
  loadedNamespaces isNamespaceLoaded search searchpaths sessionInfo conflicts methods getS3method
  getAnywhere data readRDS load unserialize dget variant_values`);

/** Code with these can reach a package's function without its name, and past the search path. */
export const NAMESPACE_REACHERS = set(
  `
  asNamespace getNamespace getExportedValue getFromNamespace getAnywhere getNamespaceExports
  ls objects lsf.str apropos`,
  knownWords("Reachers"),
);

/** Code with these can find a name missing, and carry on. */
export const ERROR_CATCHERS = set("try tryCatch withCallingHandlers");

export const HAZARDOUS_CALLS = new Map<string, HazardKind>([
  ["Sys.getpid", "process-id"],
  ...knownWords("Calls").map((pair) => pair.split("=") as [string, HazardKind]),
  ...[".Call", ".C", ".External", ".Fortran"].map((name) => [name, "own-compiled-code"] as const),
]);

/** These change R in ways that cannot be saved, so the chunk is replayed where it is needed. */
export const EFFECT_CALLS = set(
  `
  setClass setClassUnion setGeneric setGroupGeneric setMethod setReplaceMethod setValidity
  setRefClass setOldClass setAs setIs removeMethod removeClass removeGeneric detach trace untrace
  assignInNamespace fixInNamespace autoload icuSetCollate
  Sys.setLanguage Sys.umask ps.options pdfFonts X11Fonts X11.options windowsFonts quartzFonts
  unlockBinding`,
  knownWords("Effects"),
);

/** Code with these can dispatch on S4 methods though it has no S4 object. */
export const S4_CALLS = set("as is new show slot isVirtualClass getClass getGenerics showMethods");

/** These show a value's attributes, and so a table's indexes. */
export const INDEX_READERS = set(`
  str attr attributes dput deparse dump object.size identical all.equal serialize digest hash`);

/** A mere query may change a value of these classes, under every name that holds it. */
export const RESTLESS_CLASSES: ReadonlySet<string> = new Set(knownWords("Restless"));

/** Entries of the search path, other than packages, that hold nothing of the notebook's. */
export const NEUTRAL_ENTRIES = set(".GlobalEnv Autoloads", knownWords("Shims"));

/** These ask about earlier chunks in ways that only a process that ran them can answer. */
export const HISTORY_CALLS = set("geterrmessage traceback knit_meta");

/** Code with these can learn the chunk's label, or the notebook's name. */
export const LABEL_READERS = set("opts_current fig_path");
export const NAME_READERS = set("opts_current fig_path fig_chunk current_input");

/** What these give depends on the output format. */
export const DEVICE_READERS = set("par dev.size dev.cur dev.list strwidth strheight readline");

/** Code with these can learn where the project is. */
export const PLACE_READERS = set("getwd setwd normalizePath file_path_as_absolute");

/** Code with these can learn where the home folder is. */
export const HOME_READERS = set("HOME R_USER path_home path_home_r R_user_dir user_cache_dir");

/** Engines that only pass text on, or that run R which is tracked. */
export const SEEN_ENGINES = set("r node js css asis verbatim comment embed cat block block2");

/** Engines that hand their code to a program, and leave nothing in R. */
export const PROGRAM_ENGINES = set(`
  bash sh zsh awk gawk sed perl ruby php rscript exec octave haskell groovy scala lein coffee
  dot tikz asy`);

/** These pass values to and from Python, choose one, or run a script of the user's. */
export const PLAIN_RETICULATE = set(`
  py py_to_r r_to_py use_python use_virtualenv use_condaenv source_python py_run_file`);

/** These differ from one start to the next. */
export const PASSING_VARIABLES =
  /^(TMPDIR|R_SESSION_TMPDIR|PWD|OLDPWD|SHLVL|_|LD_PRELOAD|SELVAGE_WATCHER_LOG)$/;

/** Engines that keep state of their own inside R. */
export const STATEFUL_ENGINES = set("python julia");

/** Libraries under R read these without `Sys.getenv`. */
export const AMBIENT_VARIABLES = set(`
  TZ LANGUAGE OMP_NUM_THREADS OPENBLAS_NUM_THREADS MKL_NUM_THREADS`);

/** A `{node}` chunk without these has no way to the outside. */
export const NODE_OUTSIDE =
  /\b(require|import|module|fetch|process|Date|Intl|Temporal|performance|crypto|navigator|global(This)?|this\s*[[.]|eval|Function|constructor|set(Timeout|Interval)|time(End|Log)|WeakRef|WebSocket|EventSource)\b/;

/** Calls that change nothing beyond their result, for guessing what an edit can reach. */
export const PURE_CALLS = set(`
  c list data.frame matrix array vector numeric character logical integer factor levels names
  colnames rownames dim nrow ncol length rep seq seq_len seq_along sum prod mean median var sd min max
  range abs sqrt exp log log2 log10 round signif floor ceiling cumsum diff rev sort order rank unique
  table which any all is.na is.null ifelse paste paste0 sprintf format nchar toupper tolower substr
  sub gsub grepl head tail summary str print cat message warning stop stopifnot invisible return
  as.numeric as.integer as.character as.factor as.matrix unlist cbind rbind merge subset t apply
  lapply sapply vapply rowMeans colMeans rowSums colSums quantile cor lm glm coef predict plot hist
  lines points abline legend boxplot barplot Sys.sleep %in% %% %/% %*%`);

/** These change R's settings, or variables that the code does not name. */
const FAR_REACHING = set(`
  <<- := assign delayedAssign makeActiveBinding list2env attach lockBinding unlockBinding options par
  palette sink .libPaths .S3method read_chunk`);
const SETTERS =
  /^(RNG\w+|Sys\.(un)?set\w+|register\w+|set(?!\.seed$|diff$|equal$|Names$).*|\w+_(set|update)|opts_\w+|knit_\w+)$/;

/** These only read, though a chunk with them uses packages or files. */
export function isReader(name: string): boolean {
  return /^(read[._]\w+|readLines|readRDS|scan|file\.(exists|path)|list\.files|methods)$/.test(
    name,
  );
}

export function isFarReaching(name: string): boolean {
  return (
    FAR_REACHING.has(name) ||
    SETTERS.test(name) ||
    NAME_BUILDERS.has(name) ||
    FUNCTION_FINDERS.has(name) ||
    EFFECT_CALLS.has(name) ||
    (PACKAGE_REACHERS.has(name) && name !== "data" && !isReader(name))
  );
}
