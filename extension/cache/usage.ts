// What a step used without being seen to read it, and so which settings and packages bear on it.
import { isKind, keyOf, parseKey, type Key } from "./keys";
import { DEFAULT_PACKAGES, KNITTING_PACKAGES } from "./knownFunctions";
import { isNamedInCompiledCode } from "./compiledOptions";
import type { Reach, Usage, Value } from "./record";

/** R reads these from C, where no hook sees it. */
const OPTIONS_OF_R = new Set(
  `scipen OutDec warn warning.length warning.expression nwarnings error interrupt expressions
  keep.source keep.parse.data keep.source.pkgs check.bounds CBoundsCheck matprod ts.eps na.action
  warnPartialMatchArgs warnPartialMatchAttr warnPartialMatchDollar warnErrors showWarnCalls
  showErrorCalls showNCalls show.error.messages show.error.locations catch.script.errors
  deparse.max.lines deparse.cutoff traceback.max.lines useFancyQuotes topLevelEnvironment encoding
  PCRE_study PCRE_use_JIT PCRE_limit_recursion max.contour.segments device device.ask.default
  timeout internet.info url.method HTTPUserAgent netrc verbose echo prompt continue`.split(/\s+/),
);

/** And these, but only to show a value. */
export const PRINT_OPTIONS = ["digits", "width", "max.print"];

/** Not `fig.keep`, which can bring back a figure that was drawn and dropped. */
export const FIGURE_OPTIONS = /^(fig\.(?!keep$)|out\.(width|height|extra)$|dev(\.args)?$|dpi$)/;

/** knitr uses these only once the code has run. */
export const DISPLAY_OPTIONS =
  /^(echo|include|results|collapse|comment|prompt|strip\.white|(class|attr)\.\w+|fig\.(s?cap|alt|align)|out\.(width|height|extra))$/;

/** In the name of each of R's functions that makes a date or a time from something else. */
const DATE_WORDS = /date|time|posix|file\.info|leap/i;

const PLOT_HOOKS = /^((before\.)?(plot\.new|grid\.newpage)|persp)$/;

type Loaded = (name: string) => Value | null | undefined;

/** Judges the settings and loaded packages of one state against one step's usage. */
export class Relevance {
  private readonly packages?: Set<string>;
  private classes?: Set<string>;

  constructor(
    private readonly usage: Usage,
    private readonly loaded: Loaded,
  ) {
    this.packages = usage.packages && new Set(usage.packages);
  }

  /** For a setting, a package's state or a loaded package. */
  bears(key: Key): boolean {
    const dependency = parseKey(key);
    const { name } = dependency;
    const { draws } = this.usage;
    switch (dependency.kind) {
      case "option":
        return this.mayRead(name);
      case "opts_chunk":
        if (this.usage.ignoresDisplay && DISPLAY_OPTIONS.test(name)) return false;
        return draws || !FIGURE_OPTIONS.test(name);
      case "session":
        return draws || (name !== "palette" && name !== "pdf");
      case "hook":
        return draws || !PLOT_HOOKS.test(name);
      case "state":
        return this.mayRun(dependency.owner);
      case "loaded":
        return this.mayRun(name) || this.isReachedBy(this.loaded(name)?.reach);
      default:
        return true;
    }
  }

  private mayRun(name: string): boolean {
    return (
      !this.packages ||
      this.packages.has(name) ||
      DEFAULT_PACKAGES.has(name) ||
      KNITTING_PACKAGES.has(name)
    );
  }

  private mayRead(option: string): boolean {
    const { options, packages } = this.usage;
    if (!options || !packages || OPTIONS_OF_R.has(option) || options.includes(option)) return true;
    // A package may keep what it read in an earlier step, or read it from compiled code.
    return packages.some((name) => {
      const { reach, library } = this.loaded(name) ?? {};
      return (
        lettersOf(option).startsWith(lettersOf(name)) ||
        (reach?.isCompiled && library && isNamedInCompiledCode(library, name, option))
      );
    });
  }

  /** Whether a package that the step did not call can change what it does by being loaded. */
  private isReachedBy(reach: Reach | undefined): boolean {
    if (!reach || reach.patches || (reach.hasOpenS4 && this.usage.usesS4)) return true;
    return (
      Object.entries(reach.methods).some(
        ([home, classes]) => this.mayRun(home) && classes.some((name) => this.mayMeet(name)),
      ) || reach.sets.some((key) => this.isTouchedBy(key))
    );
  }

  /** For a setting that a package made as it loaded. */
  private isTouchedBy(key: Key): boolean {
    const { kind, name } = parseKey(key);
    const awaited = kind === "hook" ? /^UserHook::([^:]+)::/.exec(name)?.[1] : undefined;
    // Such a hook adds to a package that loads later. knitr has loaded already.
    if (awaited) return this.packages?.has(awaited) ?? true;
    // Compiled code can read a variable unseen.
    if (kind === "env") return this.usage.readsVariables?.includes(name) ?? true;
    // An engine matters to the chunks that name it, and those are not judged here.
    return !isKind(key, "knit_engines") && this.bears(key);
  }

  private mayMeet(name: string): boolean {
    const { classes, packages = [] } = this.usage;
    if (!classes || name === "default") return true;
    if (name === "dates")
      return packages.length > 0 || classes.some((word) => DATE_WORDS.test(word));
    this.classes ??= new Set([
      ...classes,
      ...packages.flatMap((owner) => this.loaded(owner)?.reach?.classes ?? []),
    ]);
    return this.classes.has(name);
  }
}

function lettersOf(name: string): string {
  return name.replace(/[^\p{L}\d]/gu, "").toLowerCase();
}

export function loadedIn(...tables: ReadonlyMap<Key, Value | null>[]): Loaded {
  return (name) =>
    tables.find((each) => each.has(keyOf("loaded", name)))?.get(keyOf("loaded", name));
}
