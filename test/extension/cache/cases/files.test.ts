import fs from "node:fs";
import { checkCases } from "./check";

checkCases("files", {
  "each way of reading, probing and listing is seen": {
    chunks: {
      table: "read.csv('in/a.csv')",
      object: "readRDS('in/b.rds')",
      sum: "unname(tools::md5sum('in/a.csv'))",
      size: "file.size('in/a.csv')",
      probe: "file.exists('in/new.txt')",
      glob: "Sys.glob('in/*.txt')",
      folders: "list.dirs('in')",
      caught: "tryCatch(suppressWarnings(readLines('in/new.txt')), error = function(e) 'none')",
      pattern: "list.files('in', pattern = '\\\\.csv$')",
      present: "file.exists('in/a.csv')",
      other: "readLines('c.txt')",
    },
    files: { "in/a.csv": "n\n1\n", "c.txt": "same\n" },
    setup: (project) => project.run("Rscript", ["-e", "saveRDS(1, 'in/b.rds')"]),
    edits: [["in/a.csv", "1", "10"]],
    async change(project) {
      project.write("in/new.txt", "new\n");
      project.write("c.txt", "same\n");
      fs.mkdirSync(project.path("in/more"));
      await project.run("Rscript", ["-e", "saveRDS(2, 'in/b.rds')"]);
    },
    cached: ["pattern", "present", "other"],
    ran: {
      table: /^in\/a.csv changed$/,
      probe: /in\/new.txt now exists/,
      glob: /list of files in in/,
    },
  },
  "deleted outputs come back, and feed the chunks below": {
    chunks: {
      write:
        "dir.create('out', showWarnings = FALSE); write.csv(cars, 'out/a.csv'); saveRDS(1, 'out/b.rds')\nsave(cars, file = 'out/c.rda'); png('out/d.png'); plot(1); invisible(dev.off())\nsink('out/e.txt'); print(1); sink(); invisible(file.copy('out/a.csv', 'out/f.csv', overwrite = TRUE))",
      read: "list.files('out'); nrow(read.csv('out/f.csv')) + 0",
    },
    edits: [["+ 0", "+ 1"]],
    change: (project) => fs.rmSync(project.path("out"), { recursive: true }),
  },
  "a chunk that only writes is cached while its file stands": {
    chunks: {
      write:
        "writeLines('a', 'a.txt'); saveRDS(1, 'b.rds'); save(cars, file = 'c.rda'); pdf('d.pdf'); invisible(dev.off())",
      read: "readLines('a.txt')",
    },
    cached: ["write", "read"],
  },
  "appending, counting and memoising in files are repeated": {
    chunks: {
      append: "cat('line\\n', file = 'log.txt', append = TRUE); length(readLines('log.txt'))",
      count: "n <- as.numeric(readLines('n.txt')) + 1; writeLines(format(n), 'n.txt'); n",
      memo: "if (file.exists('m.rds')) 'reused' else { saveRDS(1, 'm.rds'); 'made' }",
      listed: "before <- list.files('out'); invisible(file.create('out/x')); before",
      emptied: "unlink('old', recursive = TRUE); dir.create('old')",
      left: "list.files('old')",
      moved: "writeLines('a', 't.txt'); file.rename('t.txt', 'u.txt'); file.remove('old.txt')",
    },
    files: { "n.txt": "0\n", "out/.keep": "", "old.txt": "", "old/a": "" },
    change: (project) => ["old.txt", "old/b"].forEach((name) => project.write(name, "back")),
  },
  "two chunks write one file in turn": {
    chunks: {
      first: "writeLines('1', 'a.txt')",
      between: "readLines('a.txt')[1]",
      second: "writeLines('2', 'a.txt')",
      after: "readLines('a.txt')",
    },
    edits: [["[1]", "[[1]]"]],
    cached: ["first", "second", "after"],
  },
  "temporary files and connections are made again": {
    chunks: {
      temporary: "path <- tempfile(); writeLines('a', path)",
      fixed: "writeLines('b', file.path(tempdir(), 'b.txt'))",
      within: "local({ p <- tempfile(); writeLines('c', p); on.exit(unlink(p)); readLines(p) })",
      open: "input <- textConnection(c('d', 'e'))",
      next_line: "readLines(input, 1)",
      show: "c(readLines(path), readLines(file.path(tempdir(), 'b.txt')), readLines(input, 1), 0)",
    },
    edits: [["1), 0)", "1), 1)"]],
    cached: ["within"],
    ran: { open: /`input`, which holds a connection/ },
  },
  "other programs and engines are run again, and what they write is noticed": {
    chunks: {
      shell: "system('cat a.txt', intern = TRUE)",
      "bash copy": "cp a.txt b.txt",
      read: "readLines('b.txt')",
      other: "1",
    },
    files: { "a.txt": "1\n" },
    edits: [["a.txt", "1", "2"]],
    cached: ["other"],
    ran: { shell: /another program/, copy: /runs bash/ },
  },
  "a link that is pointed elsewhere is a change": {
    chunks: { read: "readLines('current.txt')" },
    files: { "a.txt": "a\n", "b.txt": "b\n" },
    setup: (project) => fs.symlinkSync("a.txt", project.path("current.txt")),
    change(project) {
      fs.rmSync(project.path("current.txt"));
      fs.symlinkSync("b.txt", project.path("current.txt"));
    },
  },
});
