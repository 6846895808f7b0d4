import { chunk } from "./cases";

const one = (...chunks) => ({ "n.Rmd": chunks.map((code) => chunk(code)).join("") });
const inPackage = (files) => ({ DESCRIPTION: "Package: halves\n", ...files });
const halve = "‸halve <- function(x) x / 2\n";
const embedding = (options) =>
  chunk("‸k <- 2") +
  chunk("k * 2", ` twice${options}`) +
  chunk("f <- function(k) {\n<<twice>>\n}\nf(5)");

/** Files, with the cursor at ‸, in which a rename to `fresh` is refused, and the reason. */
export const refused = [
  [one("‸total <- 4\ntemplate <- 'Read {total} rows'\nglue::glue(template)"), /glue\(\).*n.Rmd:3/],
  [
    one("texts <- list(a = '{round(total)}')", "‸total <- 4\ntexts$a |> stringr::str_glue()"),
    /as text/,
  ],
  [one("‸total <- 4\nglue::glue('<total>', .open = '<', .close = '>')"), /as text/],
  [one("‸total <- 4\nsay <- function(n, text) glue::glue(text)\nsay(1, '{total}')"), /as text/],
  [one("‸total <- 4\nmake <- function() '{total}'\ncli::cli_text(make())"), /as text/],
  [one("text <- '{size}'\nf <- function(‸size) glue::glue(text)"), /as text/],
  [one("‸total <- 4\nknitr::knit_expand(text = '{{total}}')"), /as text/],
  [one("‸count <- 4\nwanted <- list('count')\nR2jags::jags(data = wanted)"), /jags\(\).*n.Rmd:3/],
  [one("library(rstan)\n‸count <- 4\nstan('m.stan', data = c('count', 'y'))"), /stan\(\)/],
  [one("‸count <- 4\nkept <- c('count')\nsave(list = kept, file = 'a')"), /save\(\)/],
  [one("‸count <- 4\nrm(list = setdiff(ls(), 'count'))"), /rm\(\)/],
  [one("‸count <- 4\n'count' %in% ls()"), /ls\(\)/],
  [one("‸count <- 4\nlapply(c('count'), function(name) as.name(name))"), /as.name\(\)/],
  [one("‸count <- 4\nknitr::knit_global()$count"), /as text/],
  [one("‸yield <- 1:4\nlm(reformulate('dose', 'yield'))"), /reformulate\(\)/],
  [one("‸yield <- 1:4\nlm(as.formula(paste('yield ~', term)))"), /as.formula\(\)/],
  [one("‸dose <- 1:4\nfor (term in c('log(dose)', 'age')) lm(paste('y ~', term))"), /lm\(\)/],
  [one("‸x2 <- 1:4\nreformulate(paste0('x', 1:3), 'y')"), /reformulate\(\)/],
  [one("‸dose <- 1:4\nmodel <- 'y ~ dose'\nbrms::brm(model)"), /brm\(\)/],
  [one("‸dose <- 1:4\ntibble(f = 'y ~ dose') |> mutate(fit = map(f, lm))"), /lm\(\)/],
  [one("‸total <- 4\ndo.call(glue, list('{total}'))"), /do.call\(\)/],
  [one("‸doses <- cars\nsqldf::sqldf('select * from doses')"), /sqldf\(\)/],
  [one("‸k <- 1\ndplyr::select(d, k)"), /column/],
  [one("‸k <- 1\nojs_define(k)"), /as text/],
  [{ ...one("‸k <- 1\nrmarkdown::render('part.Rmd')"), "part.Rmd": "`r k`\n" }, /part.Rmd:1/],
  [{ ...one("‸k <- 1"), "_bookdown.yml": "", "two.Rmd": chunk("k") }, /chapter.*two.Rmd:2/],
  [{ "n.Rmd": embedding("") }, /another variable.*n.Rmd:6/],
  [{ "n.Rmd": embedding("").replace("‸", "").replace("(k)", "(‸k)") }, /another variable/],
  [inPackage({ "R/a.R": halve, NAMESPACE: "export(other,\n  'halve')" }), /NAMESPACE:1/],
  [inPackage({ "R/a.R": halve, NAMESPACE: 'exportPattern("^[[:alpha:]]+")' }), /NAMESPACE:1/],
  [inPackage({ "R/a.R": halve, NAMESPACE: "\nS3method(cut, half, halve)" }), /NAMESPACE:2/],
  [inPackage({ "R/a.R": "‸melt.half <- function(x) x", NAMESPACE: "S3method(melt, half)" }), /S3/],
  [inPackage({ "R/a.R": halve, NAMESPACE: "importFrom(other, fresh)" }), /imports 'fresh'/],
  [inPackage({ "R/a.R": `#' Halves.\n#' @export\n${halve}` }), /roxygen.*a.R:2/],
  [inPackage({ "R/a.R": halve, "R/b.R": "#' @examples\n#' halve(1)\nNULL" }), /@examples.*b.R:2/],
  [inPackage({ "R/a.R": halve, ...one("halves:::halve(2)") }), /package halves.*n.Rmd:2/],
];

/** Files in which every `old` becomes `fresh`, and no `OLD`, which stands for the same name. */
export const accepted = [
  one("‸old <- 1:3\nplot(old, xlab = 'OLD'); d <- data.frame(a = 'OLD'); d[d$a == 'OLD', ]"),
  one("‸old <- 2\nlabel <- paste('OLD', old)\ncat(label, '{OLD}'); sapply(c('OLD'), nchar)"),
  one("‸old <- 2\ntext <- 'OLD: {1 + 1}'\nglue::glue(text, old)"),
  one("‸old <- 2\nshow <- function(x, title) cat(title, x)\nshow(old, 'OLD')"),
  one("‸old <- 2\nif (FALSE) Rcpp::cppFunction('int f(int OLD) { return OLD; }')"),
  one("‸old <- 1:5\nas.numeric(stats::filter(1:9, old))"),
  one("‸old <- 'a'\nif (FALSE) AnnotationDbi::select(store, keys = old, columns = 'NAME')"),
  one("‸old <- 'a'\nif (FALSE) Biobase::exprs(old)"),
  one("if (FALSE) ‸old <- targets::tar_read(OLD)"),
  { "n.Rmd": chunk("‸old <- 2") + chunk("old", " a, eval=FALSE") + chunk("10 * (\n<<a>>\n)") },
  { "n.Rmd": chunk("old", " a, eval=FALSE") + chunk("f <- function(‸old) {\n<<a>>\n}\nf(1)") },
  { "n.Rmd": chunk("‸old <- 2\nplot(1)", ", fig.cap = paste(old)") },
  { "q.qmd": `${chunk("‸old <- 4")}There are \`{r} old\` rows, and \`r old\`.\n` },
  {
    "_a.qmd": chunk("‸old <- 4"),
    "_b.md": "`{r} old`\n",
    "q.qmd": `{{< include _a.qmd >}}\n\n{{< include _b.md >}}\n\n${chunk("old * 2")}`,
  },
  {
    ".here": "",
    "R/steps.R": "‸old <- function(x) rev(x)\n",
    "code/run.R": "source(here::here('R', 'steps.R'))\nold(1)\n",
    "_targets.R": "source(file.path('R', 'steps.R'))\nlist(tar_target(rows, old(1:3)))\n",
  },
  inPackage({
    "R/a.R": "#' @noRd\n‸old <- function(x) x\n",
    "R/b.R": "#' @export\nouter_one <- function() old(1)\n",
    NAMESPACE: "export(outer_one)\n",
  }),
];

const bash = chunk("echo one two");
/** A notebook's name and text, and the codes of its problems. */
export const alarms = [
  ["Rmd", chunk("bars <- 4", ", fig.cap = paste(bars), fig.alt = bars"), []],
  ["Rmd", chunk("#| fig-cap: !expr bars\nbars <- 4"), []],
  ["Rmd", chunk("knitr::opts_knit$set(eval.after = 'note')") + chunk("k <- 4", ", note = k"), []],
  ["Rmd", chunk("k <- 4", ", fig.width = k"), ["used-before-defined"]],
  ["Rmd", chunk("1", ", fig.cap = k") + chunk("k <- 4"), ["used-before-defined"]],
  ["Rmd", chunk("knitr::opts_chunk$set(engine = 'bash')") + bash, []],
  ["Rmd", chunk("knitr::opts_chunk$set(engine = shell)") + bash, []],
  ["Rmd", chunk("echo one two", ", engine = shell"), []],
  [
    "Rmd",
    chunk("knitr::opts_chunk$set(engine = 'sh')") + chunk("a b", ", engine='R'"),
    ["r-syntax"],
  ],
  ["qmd", `---\nknitr:\n  opts_chunk:\n    engine: bash\n---\n${bash}`, []],
  [
    "Rmd",
    "```{cat, engine.opts = list(file = 'm.txt')}\na\n```\n\n```{verbatim, file = 'm.txt'}\n```\n",
    [],
  ],
  ["Rmd", "```{bash}\necho 1 >made.R\n```\n\n" + chunk("source('made.R')"), []],
  ["Rmd", chunk("writeLines('1', 'made.R')\nsource('made.R')"), []],
  ["Rmd", chunk("knitr::purl('a.Rmd')") + chunk("source('a.R')"), []],
  ["Rmd", chunk("source('made.R')\nwriteLines('1', 'made.R')"), ["missing-script"]],
  ["Rmd", chunk("cat(1)\nsource('a.R')\nsource('a.R')"), ["missing-script", "missing-script"]],
  ["Rmd", chunk("read.csv('/your/table.csv')", ", eval=FALSE"), []],
  ["Rmd", chunk("knitr::opts_chunk$set(eval = FALSE)") + chunk("read.csv('~/a.csv')"), []],
  ["Rmd", chunk("read.csv('~/a.csv')", " a, eval=FALSE") + chunk("<<a>>"), ["absolute-path"]],
  ["Rmd", chunk("file.exists('~/.gitconfig'); c('h://test')"), []],
  ["qmd", `---\nexecute:\n  eval: false\n---\n${chunk("lm(<y> ~ x); read.csv('~/a.csv')")}`, []],
  ["Rmd", chunk("", ", child='~/absent-part.Rmd'"), ["missing-child"]],
];
