// What crosses the border to a package's compiled code, and what that code keeps.
import assert from "node:assert/strict";
import fs from "node:fs";
import { checkCases, install, packageFiles } from "./check";

const inR = (code) => async (project) => {
  const { code: status, stderr } = await project.run("Rscript", ["-e", code]);
  assert.equal(status, 0, stderr);
};

const commit = (message) => (project) =>
  void project.git("commit", "--quiet", "--allow-empty", "-m", message);

// No list can know this package.
const vault = {
  files: {
    ...packageFiles(
      "vault",
      [
        'choose <- function(level) { .C("tune", as.integer(level)); invisible() }',
        'scaled <- function(x) .C("scaled", x = as.double(x))$x',
        'first_byte <- function(job) .C("peek", job$where, byte = 0L)$byte',
        'count_files <- function(where) .C("count", where, n = 0L)$n',
        'stamp <- function(where, byte) { .C("stamp", where, as.integer(byte)); byte }',
      ].join("\n"),
      'useDynLib(vault)\nexportPattern("^[a-z]")',
    ),
    "vault/src/vault.c": `#include <dirent.h>
#include <stdio.h>
static int level = 1;
void tune(int *value) { level = *value; }
void scaled(double *x) { *x *= level; }
void peek(char **path, int *byte) {
  FILE *file = fopen(*path, "r");
  *byte = file ? fgetc(file) : -1;
  if (file) fclose(file);
}
void count(char **path, int *n) {
  DIR *folder = opendir(*path);
  while (readdir(folder)) ++*n;
  closedir(folder);
}
void stamp(char **path, int *byte) {
  FILE *file = fopen(*path, "w");
  fputc(*byte, file);
  fclose(file);
}
`,
    ".Rprofile": ".libPaths('lib')\n",
  },
  setup: (project) => install(project, "vault"),
};

checkCases("paths that reach compiled code", {
  "one that came from a file, a missing one, a folder, and one that is written": {
    ...vault,
    chunks: {
      load: "library(vault); place <- function(n) readLines('places')[n]",
      present: "first_byte(list(where = place(1)))",
      missing: "first_byte(list(where = place(2)))",
      folder: "count_files(place(3))",
      other: "first_byte(list(where = place(4)))",
      write: "stamp(place(5), 65)",
      written: "readLines(place(5), warn = FALSE); 0 + 0",
    },
    files: {
      ...vault.files,
      places: "in/a.bin\nin/b.bin\nscans/day1\nin/c.bin\nout/d.bin\n",
      ...{ "in/a.bin": "a", "in/c.bin": "c", "scans/day1/1": "", "out/keep": "" },
    },
    edits: [
      ["in/a.bin", "a", "z"],
      ["0 + 0", "0 + 1"],
    ],
    change(project) {
      project.write("in/b.bin", "b");
      project.write("scans/day1/2", "");
      fs.rmSync(project.path("out/d.bin"));
    },
    cached: ["load", "other", "write"],
    ran: { present: /in\/a\.bin/, missing: /in\/b\.bin/, folder: /scans\/day1/ },
  },
  "fs lists a folder, and foreign reads what R has listed": {
    chunks: {
      listed: "unname(sapply(fs::dir_ls('tables', glob = '*.csv'), readLines))",
      stata: "sapply(list.files('waves', full.names = TRUE), function(x) foreign::read.dta(x)$n)",
      sizes: "as.numeric(fs::file_size('note.txt'))",
      joined: "as.character(fs::path('tables', 'a.csv'))",
    },
    files: { "tables/a.csv": "1\n", "waves/.keep": "", "note.txt": "a\n" },
    setup: inR("foreign::write.dta(data.frame(n = 1), 'waves/1.dta')"),
    edits: [["note.txt", "a", "abc"]],
    async change(project) {
      project.write("tables/b.csv", "2\n");
      await inR("foreign::write.dta(data.frame(n = 2), 'waves/1.dta')")(project);
    },
    ran: { listed: /tables/, stata: /1\.dta/, sizes: /note\.txt/ },
  },
  "a shapefile's missing part arrives, and a folder of layers gains one": {
    chunks: {
      crs: "sf::st_crs(sf::st_read('maps/sites.shp', quiet = TRUE))$input",
      layers: "sort(sf::st_layers('layers')$name)",
      other: "nrow(sf::st_read('maps/wells.shp', quiet = TRUE))",
    },
    files: { "maps/.keep": "", "layers/.keep": "" },
    setup: inR(`point <- sf::st_sf(a = 1, geometry = sf::st_sfc(sf::st_point(c(0, 0)), crs = 4326))
      for (name in c('maps/sites', 'maps/wells', 'layers/a')) sf::st_write(point, paste0(name, '.shp'))
      file.rename('maps/sites.prj', 'later')`),
    change(project) {
      fs.renameSync(project.path("later"), project.path("maps/sites.prj"));
      for (const end of ["shp", "shx", "dbf"])
        fs.copyFileSync(project.path(`layers/a.${end}`), project.path(`layers/b.${end}`));
    },
    cached: ["other"],
  },
  "an XML file takes in another": {
    chunks: { read: "xml2::xml_text(xml2::read_xml('codes/book.xml', options = 'NOENT'))" },
    files: {
      "codes/book.xml": '<!DOCTYPE book [<!ENTITY a SYSTEM "a.xml">]><book>&a;</book>',
      "codes/a.xml": "<name>age</name>",
    },
    edits: [["codes/a.xml", "age", "sex"]],
  },
  "git2r reads the repository": {
    chunks: { footer: "git2r::last_commit()$summary" },
    setup(project) {
      project.initGit();
      commit("first")(project);
    },
    change: commit("second"),
    ran: { footer: /compiled code/ },
  },
});

checkCases("state that compiled code keeps", {
  "a setter that no list knows is run again for the chunk that needs it": {
    ...vault,
    chunks: {
      load: "library(vault); twice <- function(x) 2 * scaled(x)",
      set: "choose(3)",
      unrelated: "sum(1:10)",
      use: "twice(1) + 0",
    },
    edits: [["+ 0", "+ 1"]],
    cached: ["load", "set", "unrelated"],
  },
  "a new setting reaches the chunks below": {
    ...vault,
    chunks: { set: "vault::choose(3)", use: "vault::scaled(1)", plain: "1 + 1" },
    edits: [["choose(3)", "choose(4)"]],
    cached: ["plain"],
  },
  "dqrng's stream goes on where the cached chunks left it": {
    chunks: {
      seed: "library(dqrng); dqset.seed(1); draw <- function() dqrunif(1)",
      first: "a <- dqrnorm(100); a[1]",
      second: "draw() + 0",
    },
    edits: [["+ 0", "+ 1"]],
    cached: ["seed", "first"],
  },
  "a setter that gives its settings back": {
    chunks: {
      "load, message=FALSE": "library(glmnet)",
      control: "glmnet.control(fdev = 0)",
      fit: "length(glmnet(as.matrix(mtcars[2:6]), mtcars$mpg)$lambda)",
    },
    edits: [["2:6", "2:5"]],
    cached: ["load", "control"],
  },
  "a unit that a cached chunk installed is known": {
    chunks: {
      "load, message=FALSE": "library(units)",
      install: "install_unit('firkin', '35 L')",
      use: "set_units(set_units(2, 'firkin'), 'L')",
    },
    edits: [["set_units(2", "set_units(3"]],
    cached: ["load", "install"],
  },
});
