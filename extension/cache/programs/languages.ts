// An interpreter reads the clock, the environment and entropy as it starts, whatever its script does.
// So for these the script's text is asked instead.

export interface Language {
  /** The name of the executable. */
  program: RegExp;
  /** The names of files that hold its code. */
  scripts: RegExp;
  clock?: RegExp;
  /** Each generator: what draws from it, and what seeds it. */
  generators?: [draws: RegExp, seeds?: RegExp][];
  processId?: RegExp;
  /** Each match has a variable's name in a group. Absent where the interpreter calls `getenv`. */
  variables?: RegExp;
  wholeEnvironment?: RegExp;
  /** It takes code on its input, whatever its arguments. */
  readsInput?: true;
  /** It can learn a file's size or time. */
  status?: RegExp;
  /** It can learn where the project is. */
  place?: RegExp;
  /** It can learn the name of the user or the host. */
  machine?: RegExp;
}

export const SHELL: Language = {
  program: /^(ba|da|z|k|mk|a)?sh$/,
  // `source` takes any file.
  scripts: /./,
  clock: /\bEPOCH(SECONDS|REALTIME)\b|%\([^)]*\)T/,
  generators: [[/\bS?RANDOM\b/, /\bRANDOM=\d/]],
  processId: /(?<!\\)\$\$(?!\w)|\$\{?(BASHPID|PPID)/,
  variables: /\$\{?#?([A-Za-z_]\w*)|(?<=(?:\(\(|-v )[^)\n]{0,200})\b([A-Za-z_]\w*)/g,
  wholeEnvironment:
    /\$\{![A-Za-z_]\w*[*@]?[}:]|\beval\b.*\\\$|(^|[\0;|&('"])\s*(set|export( -p)?|declare( -[px]+)?|compgen -[ev])[ \t]*($|[\0;|&>)'"])/m,
  status: /\s-(nt|ot|s|N)\s/,
  place: /\b(pwd|PWD)\b/,
  machine: /\$\{?(HOSTNAME|HOST|E?UID|GROUPS)\b/,
};

export const PYTHON: Language = {
  program: /^(python|pypy)[\d.]*$/,
  scripts: /\.py$/,
  clock:
    /\btime[.$](time|localtime|gmtime|[cas]+time|strftime|perf_counter|monotonic|process_time)|\bfrom time import|\bimport time as|\b(utc)?now\b\s*[("']|\btoday\b\s*[("']/,
  generators: [
    [
      /(?<![.\w])random\.(?!seed|Random)\w+\(|\bfrom random import/,
      /(?<![.\w])(random\.)?seed\(\s*[^)\s]/,
    ],
    [
      /\.random\.(?!seed|default_rng|RandomState|Generator)\w+\(|\bfrom numpy\.random import/,
      /(\.random\.|(?<![.\w]))seed\(\s*[^)\s]|default_rng\(\s*[^)\s]/,
    ],
    [
      /\.(sample|shuffle|permutation|rvs)\(|\btrain_test_split\(/,
      /(seed|default_rng|RandomState|Random)\(\s*[^)\s]|random_state\s*=\s*(?!None)\w/,
    ],
  ],
  processId: /\bgetp?pid\b|\b(uuid1|secrets|SystemRandom|urandom)\b/,
  variables:
    /\b(?:environ(?:\.get|\.setdefault)?|getenv)\s*[[(]\s*["'](\w+)["']|["'](\w+)["']\s+(?:not )?in os\.environ/g,
  wholeEnvironment:
    /(?<!["'] (not )?in os\.)\b(environb?|getenv|expandvars)\b(?!(\.get|\.setdefault)?\s*[[(]\s*["']\w+["'])/,
  status: /\b(get[mca]time|getsize|st_[mca]time|st_size|l?stat)\b/,
  place: /\b(getcwd|cwd|abspath|realpath|resolve|absolute)\b/,
  machine: /\b(gethostname|getfqdn|getuser|getlogin|getuid|uname|platform\.node)\b/,
};

export const R: Language = {
  program: /^R$/,
  scripts: /\.(r|rmd|rprofile)$/i,
  clock: /\b(Sys\.time|Sys\.Date|date|now|today)\s*\(/,
  processId: /\bSys\.getpid\b/,
  wholeEnvironment: /\bSys\.getenv\(\s*\)/,
  status: /\bfile[._](info|size|mtime)\b/,
  place: /\b(getwd|normalizePath)\b/,
  machine: /\bSys\.info\b/,
};

const OTHERS: Language[] = [
  {
    program: /^[gmn]?awk(-[\d.]+)?$/,
    scripts: /\.awk$/,
    clock: /\b(systime|strftime)\b|\bsrand\s*\(\s*\)/,
    generators: [[/\brand\s*\(/, /\bsrand\s*\(\s*[^)\s]/]],
    processId: /\bPROCINFO\s*\[\s*"p?pid/,
    variables: /\bENVIRON\s*\[\s*"(\w+)"\s*\]/g,
    wholeEnvironment: /\bENVIRON\b(?!\s*\[\s*"\w+"\s*\])/,
    status: /\bstat\s*\(/,
  },
  {
    program: /^perl[\d.]*$/,
    scripts: /\.p[lm]$/,
    clock: /(?<![$@%{])\b(time|localtime|gmtime|gettimeofday)\b|\$\^T/,
    generators: [[/\b(rand|shuffle|sample)\b/, /\bsrand\s*\(?\s*[\d$]/]],
    processId: /\$\$(?![\w{$])/,
    variables: /\$ENV\{["']?(\w+)["']?\}/g,
    wholeEnvironment: /%ENV|\$ENV\{(?!["']?\w+["']?\})/,
    status: /\bl?stat\b|\s?-[sMAC]\s/,
    place: /\b(Cwd|abs_path)\b/,
    machine: /\b(hostname|getlogin|getpwuid)\b/,
  },
  {
    program: /^ruby[\d.]*$/,
    scripts: /\.rb$/,
    clock: /\b(Time|Date(Time)?)\.(now|new|today)\b/,
    generators: [[/\b(rand|shuffle|sample|SecureRandom|Random)\b/]],
    processId: /\$\$|\bProcess\.p?pid\b/,
    wholeEnvironment: /\bENV\b(?!\[|\.fetch)/,
    status: /\b([mca]time|size|l?stat)\b/,
    place: /\b(pwd|expand_path|realpath)\b/,
    machine: /\b(gethostname|getlogin)\b/,
  },
  {
    program: /^node(js)?$/,
    scripts: /\.[cm]?js$/,
    clock: /\b(Date|Temporal|performance|hrtime)\b/,
    generators: [[/\bMath\.random\b|\bcrypto\b/]],
    processId: /\bprocess\.p?pid\b/,
    wholeEnvironment: /\bprocess\.env\b(?![.[])/,
    status: /\bl?stat(Sync)?\b/,
    place: /\b(cwd|resolve|__dirname)\b/,
    machine: /\b(hostname|userInfo|cpus)\b/,
  },
  {
    program: /^g?make$/,
    scripts: /\/(GNU)?makefile$|\.mk$/i,
    variables: /\$[({](\w+)[:)}]|^\s*(\w+)\s*[?+]=|^ifn?def\s+(\w+)/gm,
    status: /^/,
    place: /\b(CURDIR|abspath|realpath)\b/,
  },
  {
    program: /^sqlite3$/,
    scripts: /\.sql$/i,
    readsInput: true,
    clock: /\bnow\b|\bcurrent_(date|time)|\b(date|time|datetime|julianday|unixepoch)\(\s*\)/i,
    generators: [[/\brandom(blob)?\s*\(/i]],
  },
  {
    program: /^jq$/,
    scripts: /\.jq$/,
    clock: /\bnow\b/,
    wholeEnvironment: /\$ENV\b|(?<![.\w"])env\b/,
  },
];

export function languageOf(program: string): Language | undefined {
  return [SHELL, PYTHON, R, ...OTHERS].find((language) => language.program.test(program));
}
