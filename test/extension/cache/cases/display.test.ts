// A chunk whose statements are as they were is shown anew without running them.
import { cranLibrary } from "../../../support/project";
import { checkCases } from "./check";

const busy = `x <- runif(1); y <- 2 # both
# the nul model
message("fitting"); as.integer("a")
for (i in 1:2) {
  # each
  print(i)
}
knitr::kable(head(cars, 2))
head(cars, 2)`;

const cases = {
  "comments and options for display": {
    chunks: {
      commented: busy,
      hidden: busy.replace("nul", "first"),
      "captioned, fig.cap='Old'": "plot(cars)\nabline(h = 20)\n1\nhist(cars$dist)",
      below: "c(x, runif(1))",
    },
    edits: [
      ["nul model", "null\n# model"],
      ["  # each\n", ""],
      ["{r hidden}", "{r hidden, echo=FALSE, results='hold', comment='#>'}"],
      ["'Old'", "'New', fig.align='center', echo=2"],
    ],
    cached: ["commented", "hidden", "captioned", "below"],
  },
  "a default for all chunks": {
    chunks: { setup: "knitr::opts_chunk$set(echo = TRUE)", fit: busy, draw: "plot(1)" },
    edits: [["echo = TRUE", "echo = FALSE"]],
    cached: ["fit", "draw"],
  },
  "what does change a result": {
    chunks: {
      kept: "f <- function() {\n  1 # one\n}",
      shown: "f",
      passing: "print(function() {\n  2 # two\n})",
      text: "nchar('a # b')",
      asked: "knitr::opts_current$get('echo')",
      "size, fig.width=5": "plot(1)",
      "quiet, message=FALSE": "message('now')",
      unfinished: "par(mfrow = 1:2)\nplot(1)",
      hook: "knitr::knit_hooks$set(output = function(x, options) toupper(x))\n'word' # old",
    },
    edits: [
      ["# one", "# uno"],
      ["# two", "# dos"],
      ["a # b", "a # bc"],
      ["{r asked}", "{r asked, echo=FALSE}"],
      ["fig.width=5", "fig.width=6"],
      ["message=FALSE", "message=TRUE"],
      ["1:2)\nplot(1)", "1:2)\nplot(1)\n# end"],
      ["# old", "# new"],
    ],
  },
  "code that is turned off, or asks not to be cached": {
    chunks: { off: "a <- 1; a", always: "2", report: "exists('a')" },
    edits: [
      ["{r off}", "{r off, eval=FALSE}"],
      ["{r always}", "{r always, cache=FALSE}"],
    ],
    ran: { always: /changed/ },
  },
  "a class that the chunk defines is still made for those below": {
    chunks: {
      define: "setClass('P', representation(a = 'numeric')) # old",
      use: "new('P', a = 1)@a",
    },
    edits: [
      ["# old", "# new"],
      ["a = 1", "a = 2"],
    ],
    cached: ["define"],
  },
};

checkCases("showing anew", cases);
checkCases("showing anew, with CRAN's knitr", cases, { R_LIBS: cranLibrary });
