export const chunk = (code, options = "") => `\`\`\`{r${options}}\n${code}\n\`\`\`\n\n`;

/** Code, with the cursor at ‸, and what a rename to `fresh` makes of it. */
export const renames = [
  [
    "‸f <- function(x) x; mutate(d, across(a, f))",
    "fresh <- function(x) x; mutate(d, across(a, fresh))",
  ],
  ["‸v <- 'a'; select(d, all_of(v))", "fresh <- 'a'; select(d, all_of(fresh))"],
  [
    "‸g <- 1; f <- function(d, k) k; f(d, g); d$g",
    "fresh <- 1; f <- function(d, k) k; f(d, fresh); d$g",
  ],
  ["mutate(d, b = sapply(a, \\(‸v) v))", "mutate(d, b = sapply(a, \\(fresh) fresh))"],
  [
    "‸d <- read.csv('a')\nfilter(d, a > 1); lm(y ~ z, data = d); plot(d); d |> head(); ggplot(d, aes(a))",
    "fresh <- read.csv('a')\nfilter(fresh, a > 1); lm(y ~ z, data = fresh); plot(fresh); fresh |> head(); ggplot(fresh, aes(a))",
  ],
  ["‸x <- 1\nd$x; f(x = x); p::x; 'x' # x", "fresh <- 1\nd$x; f(x = fresh); p::x; 'x' # x"],
  ["‸`a b` <- 1; '😀'; `a b` -> y", "fresh <- 1; '😀'; fresh -> y"],
  [
    "‸x <- 1\nf <- function(x) x\ng <- function() x <<- x",
    "fresh <- 1\nf <- function(x) x\ng <- function() fresh <<- fresh",
  ],
  [
    "x <- 1\nf <- function(‸x, y = x) x\nf(x)",
    "x <- 1\nf <- function(fresh, y = fresh) fresh\nf(x)",
  ],
  ["‸mtcars <- head(mtcars)\nmtcars", "fresh <- head(mtcars)\nfresh"],
  ["‸c <- 3\nc(c, 1)", "fresh <- 3\nc(fresh, 1)"],
  [
    "‸x <- 1:3\nlm(y ~ x); names(x)[1] <- 'a'",
    "fresh <- 1:3\nlm(y ~ fresh); names(fresh)[1] <- 'a'",
  ],
  [
    "‸k <- 1\nfilter(d, a > !!k); d[d$a > k, ]",
    "fresh <- 1\nfilter(d, a > !!fresh); d[d$a > fresh, ]",
  ],
  [
    "‸r <- 1\nf <- function(a) { if (a) r <- 1 else if (!a) r <- 2 else r <- 3; r }",
    "fresh <- 1\nf <- function(a) { if (a) r <- 1 else if (!a) r <- 2 else r <- 3; r }",
  ],
  ["local({ x <- 2; x })\nfor (‸x in 1:2) x", "local({ x <- 2; x })\nfor (fresh in 1:2) fresh"],
];

/** Code in which a rename to `fresh` is refused, and the reason. */
export const refusals = [
  ["‸f <- function() 1; for (name in c('f', 'g')) do.call(name, list())", /as text/],
  ["‸x <- 1\n```\n\n```{r}\nplot(x y)", /syntax error/],
  ["‸g <- 1; d |> tabulate_by(g); d$g", /column/],
  ["‸x <- 1; fresh <- 2", /already defined/],
  ["‸x <- 1; f <- function(fresh) x + fresh", /would hide it/],
  ["fresh <- 1; f <- function(‸x) x + fresh", /already used/],
  ["‸mean(1)", /does not define/],
  ["‸k <- 1; filter(d, a > k)", /column/],
  ["‸k <- 1; lm(a ~ k, d)", /column/],
  ["library(data.table); ‸k <- 1; d[a > k]", /column/],
  ["‸k <- 1; d <- data.frame(k); d$k", /column/],
  ["‸k <- 1; predict(lm(y ~ k), data.frame(k = 2))", /formula/],
  ["‸x <- 1; get('x')", /as text/],
  ["‸x <- 1; glue::glue('{x + 1}')", /as text/],
  ["‸x1 <- 1; get(paste0('x', 1))", /only a run/],
  ["‸x <- 1; source(path)", /only a run/],
  ["‸x <- 1; load('a.RData'); x", /load\(\)/],
  ["‸x <- 1; quote(x)", /quoted/],
  ["‸print.fit <- function(x) 1", /S3/],
  ["‸area <- function(x) UseMethod('area')", /S3/],
  ["f <- function(‸size) size; f(si = 1)", /by name/],
  ["‸x <- 1; f <- function(a) { if (a) x <- 2; x }", /local/],
  ["‸x <- 1\n```\n\n```{python}\nprint(r.x)", /another language/],
  ["‸x <- 1\n```\n\n```{sql}\nSELECT ?x", /another language/],
];

/** A notebook, and its problems as `severity code`. */
export const problems = [
  [chunk("x <- (1 +"), ["error r-syntax"]],
  [chunk("a b"), ["error r-syntax"]],
  [chunk("if (TRUE) 1\nelse 2"), ["error r-syntax"]],
  [chunk("grep('\\d', 'a')"), ["error r-syntax"]],
  ["`r 1 +* 2`\n", ["error r-syntax"]],
  [chunk("a b", ", error=TRUE"), ["warning r-syntax"]],
  [chunk("a b", ", eval=interactive()"), ["warning r-syntax"]],
  [chunk("a b", ", eval=FALSE"), []],
  [chunk("knitr::opts_chunk$set(eval = FALSE)") + chunk("a b"), []],
  [chunk("1 +", " half, eval=FALSE") + chunk("<<half>>\n2"), []],
  [chunk("0x1.8p3; switch('a', NULL = 1); list(return = 1)$return; letters[[1] ]"), []],
  [chunk("print(total)") + chunk("total <- 1"), ["warning used-before-defined"]],
  [chunk("library(dplyr)\nnrow(total)") + chunk("total <- 1"), ["warning used-before-defined"]],
  [chunk("1", ", eval=total") + chunk("total <- TRUE"), ["warning used-before-defined"]],
  [chunk("f <- function() k; subset(d, k > 1); lm(a ~ k); with(d, k); d[k]\nk <- 1"), []],
  [chunk("for (i in 1:2) { if (i > 1) print(k); k <- i }"), []],
  [chunk("iris <- head(iris)"), []],
  [chunk("library(ggplot2)\nmpg <- head(mpg)"), []],
  [chunk("library(MASS)\nsurvey <- head(survey)"), []],
  [chunk("load('a.RData')\nk <- k + 1"), []],
  [chunk("if (exists('k')) print(k)\nk <- 1"), []],
];
