// Watching changes nothing.
import { checkCases, install, packageFiles } from "./check";

const generics = "length names dim [ [[ $ as.list as.character format is.na unique c ==".split(" ");
const loudMethods = generics
  .map((generic) => `\`${generic}.loud\` <- function(x, ...) { calls <<- calls + 1; stop('no') }`)
  .join("\n");

checkCases("the tracker", {
  "calls no method of the notebook's objects": {
    chunks: {
      methods: `calls <- 0\n${loudMethods}`,
      make: `library(data.table)
things <- list(a = structure(list(1), class = 'loud'), b = structure('a.txt', class = 'loud'))
box <- structure(new.env(), class = 'loud'); text <- .subset2(things, 'b'); held <- .subset2(things, 'a')
frame <- structure(list(x = 1), class = c('loud', 'data.frame'), row.names = 1L)`,
      probe:
        "dir.exists(text); is.character(path.expand(text)); exists(text); is.list(held); is.environment(box); is.list(frame)",
      count: "calls + 0",
    },
    edits: [["calls + 0", "calls + 1"]],
    cached: ["make", "probe"],
  },
  "leaves no trace in a package's functions or errors": {
    chunks: {
      "show, error=TRUE": `body(png::readPNG)
deparse(body(foreign::read.dta))[1:3]
png::readPNG('absent.png')
tryCatch(foreign::read.dta('absent.dta'), error = conditionCall)`,
    },
  },
  "fails alone, and the chunk is then run every time": {
    chunks: {
      // Breaks, once, a function that the tracker calls at the end of a step.
      breaks: `x <- 1
unlockBinding('loadedNamespaces', baseenv()); real <- loadedNamespaces
loadedNamespaces_once <- function() {
  if (!any(sapply(sys.calls(), function(call) identical(call[[1]], quote(observe_step))))) return(real())
  assign('loadedNamespaces', real, baseenv()); stop('out of order')
}
assign('loadedNamespaces', loadedNamespaces_once, baseenv())`,
      use: "x + 0",
    },
    edits: [["x + 0", "x + 1"]],
    ran: { breaks: /could not be watched to its end \(out of order\)/ },
  },
});

checkCases("a hook whose function is missing", {
  "is named, with the package's version": {
    chunks: { fetch: "curl::version_here()", below: "1 + 1" },
    files: {
      ...packageFiles("curl", "version_here <- function() 1\nnslookup <- function() NULL"),
      ".Rprofile": ".libPaths('lib')\n",
    },
    setup: (project) => install(project, "curl"),
    ran: { fetch: /curl 1\.0 .*new_handle/ },
  },
});
