// Programs are cached by what the watcher saw them touch.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import net from "node:net";
import { test } from "node:test";
import { makeProject } from "../../../support/project";
import { checkCases, notebook } from "./check";

const compile =
  (name, ...flags) =>
  (project) =>
    void execFileSync("cc", [`${name}.c`, "-o", name, ...flags], { cwd: project.root });

const onPath = (project, ...folders) => ({
  PATH: [...folders.map(project.path), process.env.PATH].join(":"),
});

checkCases(
  "with the watcher",
  {
    "what a pipeline read, listed and probed runs it again, and nothing else does": {
      chunks: {
        "bash indirect": "cat $(cat sheet.txt) | sort -n > merged.out",
        total: "sum(scan('merged.out', quiet = TRUE))",
        "bash pattern": "cat raw/*.csv",
        "bash otherPattern": "cat raw/*.tsv",
        "bash probe": "[ -e flag ] && echo yes || echo no",
        "bash size": "stat -c %s sized",
        "bash cleared": "env -i /bin/cat cleared",
        "bash found": "find tree -type f | sort",
        script: "system2('sh', 'count.sh', stdout = TRUE)",
        piped: "readLines(pipe('sort piped'))",
        "bash variable": "sh level.sh",
        "bash arithmetic": "echo $((STEP + 1))",
        "bash emptied": "rm -rf parts; mkdir parts; echo 1 > parts/one",
        parts: "list.files('parts')",
        "bash made": "make -s -f rules.mk",
        "bash imports": "/usr/bin/python3 -c 'import glob; print(glob.glob(\"in/*\"))'",
        "bash module": "/usr/bin/python3 main.py",
        "bash steady":
          "# no $RANDOM\nawk '{ print $1 * 2 }' steady; perl -ne 'print' steady; echo $UNCHANGED",
      },
      files: {
        ...{ "sheet.txt": "in/a\n", "in/a": "1\n", "raw/a.csv": "1\n", "raw/a.tsv": "2\n" },
        ...{ sized: "1", cleared: "1\n", "tree/a/1": "", piped: "1\n", steady: "4\n" },
        ...{
          "rules.mk": ".PHONY: all\nall:\n\t@echo $(LEVEL)\n",
          "count.sh": "echo 1\n",
          "level.sh": 'echo "level $LEVEL"\n',
        },
        ...{ "main.py": "import helper\nprint(helper.n)\n", "helper.py": "n = 1\n" },
      },
      edits: ["in/a", "sized", "cleared", "piped", "count.sh", "helper.py"].map((file) => [
        file,
        "1",
        "22",
      ]),
      change(project) {
        for (const name of ["raw/b.csv", "flag", "tree/a/2", "notes.md", "parts/stray"])
          project.write(name, "3\n");
        return { LEVEL: "high", STEP: "4", UNRELATED: "1", ...onPath(project, "nothing") };
      },
      cached: ["otherPattern", "steady", "imports"],
      ran: {
        ...{ indirect: /in\/a changed/, pattern: /files in raw/, probe: /flag now exists/ },
        ...{ size: /sized/, variable: /LEVEL/, arithmetic: /STEP/, module: /helper\.py/ },
      },
    },
    "outputs are put back, and looking at its own makes no program run again": {
      chunks: {
        "bash make": [
          "mkdir -p out/deep && cp in out/deep/ && sort -o out/sorted in && sed -i s/1/9/ out/sorted",
          "gzip -c in > out/in.gz; touch out/done; mkdir part && echo 5 > part/n && mv part out/moved",
          'scratch=$(mktemp); cat in > "$scratch"; wc -l < "$scratch"; rm "$scratch"',
        ].join("\n"),
        "bash copy": "cp in kept; ln -sf in link; cat link",
        show: "sapply(c('out/deep/in', 'out/sorted', 'out/in.gz', 'out/moved/n'), readLines); 0 + 0",
      },
      files: { in: "1\n" },
      edits: [["0 + 0", "0 + 1"]],
      change: (project) => fs.rmSync(project.path("out"), { recursive: true }),
      cached: ["make", "copy"],
    },
    "the program itself is an input, and so is one that comes before it on the PATH": {
      chunks: { "bash built": "./tool", "bash shadowed": "rev in", "bash plain": "tac in" },
      files: { "tool.c": '#include <stdio.h>\nint main() { puts("one"); }\n', in: "ab\n" },
      setup: compile("tool"),
      edits: [["tool.c", "one", "two"]],
      change(project) {
        compile("tool")(project);
        project.write("bin/rev", "#!/bin/sh\necho other\n");
        fs.chmodSync(project.path("bin/rev"), 0o755);
        return onPath(project, "bin");
      },
      cached: ["plain"],
      ran: { built: /tool changed/, shadowed: /the program rev changed/ },
    },
    "an index that has become older than its data, and one whose data was put back": {
      chunks: {
        "bash index": "cp a.fa b.fa; echo 1 > b.fa.fai",
        "bash own": "./older b.fa.fai b.fa # 1",
        "bash given": "./older a.fa.fai a.fa",
      },
      files: {
        ...{ "a.fa": "1", "a.fa.fai": "1" },
        "older.c": `#include <stdio.h>
          #include <sys/stat.h>
          long age(char *path) { struct stat s; stat(path, &s); fopen(path, "r"); return s.st_mtime; }
          int main(int n, char **paths) { puts(age(paths[1]) < age(paths[2]) ? "old" : "new"); }`,
      },
      setup: compile("older"),
      edits: [["# 1", "# 2"]],
      change(project) {
        for (const index of ["a.fa.fai", "b.fa.fai"]) fs.utimesSync(project.path(index), 1e9, 1e9);
        fs.rmSync(project.path("b.fa"));
      },
      cached: ["index"],
      ran: { given: /older than its data/ },
    },
    "socket workers and Rscript": {
      chunks: {
        "bash script": "Rscript -e 'set.seed(1); runif(1) + scan(\"a\", quiet = TRUE)'",
        ...Object.fromEntries(
          ["a", "b"].map((name) => [
            `${name}Workers`,
            `cluster <- parallel::makeCluster(1)
            parallel::parSapply(cluster, '${name}', function(file) scan(file))
            parallel::stopCluster(cluster)`,
          ]),
        ),
      },
      files: { a: "1\n", b: "1\n" },
      edits: [["b", "1", "2"]],
      cached: ["script", "aWorkers"],
      ran: { bWorkers: /b changed/ },
    },
    "Python's files and modules, with the chunks above run again in silence": {
      chunks: {
        "python first": "import helper, random\nrandom.seed(1)\ntotal = helper.read('a')",
        "python second": "print(total, helper.read('b'), random.random())",
        taken: "reticulate::py$total",
        plain: "1 + 1",
      },
      files: {
        a: "1",
        b: "2",
        "helper.py": "def read(name):\n    return int(open(name).read())\n",
      },
      env: { RETICULATE_PYTHON: "/usr/bin/python3" },
      edits: [["b", "2", "3"]],
      cached: ["first", "plain"],
      ran: { second: /b changed/ },
    },
    "an output that is too large to store is checked by its hash": {
      chunks: {
        "bash kept": "seq 100000 > kept.txt",
        "bash lost": "seq 100001 > lost.txt",
        count: "length(readLines('lost.txt'))",
      },
      env: { SELVAGE_CACHE_LIMIT: "2" },
      change: (project) => fs.rmSync(project.path("lost.txt")),
      cached: ["kept", "count"],
      ran: { lost: /lost\.txt, which it writes, must be written again/ },
    },
  },
  { SELVAGE_WATCHER: "on" },
);

async function reasons(project, env = {}) {
  const { code, stdout, stderr } = await project.selvage(
    ["build", "n.Rmd", "--to", "md", "--json"],
    env,
  );
  assert.equal(code, 0, stderr);
  const { chunks } = JSON.parse(stdout).notebooks[0];
  return Object.fromEntries(
    chunks.map(({ label, status, reason }) => [label, status === "ran" ? reason : status]),
  );
}

test("what no record can check stays a hazard", async (context) => {
  const server = net.createServer((socket) => socket.end("hello\n"));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  context.after(() => server.close());
  const hazards = {
    "bash date": ["date +%Y", /reads the clock/],
    "bash epoch": ["perl -e 'print time'", /reads the clock/],
    "bash chance": ["echo $RANDOM", /random numbers without a seed/],
    "bash shuffle": ["shuf -i 1-9", /has shuf draw/],
    "bash entropy": ["head -c 2 /dev/urandom | od", /\/dev\/urandom/],
    "bash unseeded": ["Rscript -e 'runif(1)'", /has R draw/],
    "bash ownSeed": ["./seeded", /has seeded draw/],
    "bash noSeed": [
      "/usr/bin/python3 -c 'import random; s = None; random.seed(s); print(random.random())'",
      /has python[\d.]* draw/,
    ],
    "bash pid": ["echo $$", /process id/],
    "bash environment": ["env | wc -l", /whole environment/],
    "bash static": ["./still", /cannot be watched \(still\)/],
    "bash network": [`cat < /dev/tcp/127.0.0.1/${server.address().port}`, /uses the network/],
    "bash append": ["echo 1 >> log", /changes log, which it also reads/],
    "bash repository": ["git init --quiet inner", /changes \.git/],
    "bash leftover": ['echo 1 > "$TMPDIR/note"', /leave a temporary file/],
    "bash later": ['cat "$TMPDIR/note"', /earlier temporary file/],
    "python draw": ["import random\nprint(random.random())", /has Python draw/],
    "bash daemon": ["sleep 30 > /dev/null 2>&1 &", /leaves a process running \(sleep\)/],
  };
  const project = makeProject({
    "n.Rmd": notebook(
      Object.fromEntries(Object.entries(hazards).map(([head, [code]]) => [head, code])),
    ),
    "still.c": "int main() { return 0; }\n",
    "seeded.c":
      "#include <time.h>\n#include <unistd.h>\nint main() { return time(0) + getpid() < 0; }\n",
    log: "",
  });
  compile("still", "-static")(project);
  compile("seeded")(project);
  const env = { RETICULATE_PYTHON: "/usr/bin/python3" };
  await reasons(project, env);
  const second = await reasons(project, env);
  for (const [head, [, reason]] of Object.entries(hazards))
    assert.match(second[head.split(" ")[1]], reason);
});

test("without the watcher a program is a hazard, and a watched result is not served", async () => {
  const project = makeProject({ "n.Rmd": notebook({ "bash hello": "echo hello" }) });
  await reasons(project);
  assert.equal((await reasons(project)).hello, "cached");
  assert.match((await reasons(project, { SELVAGE_WATCHER: "off" })).hello, /setting that watches/);

  // A home in which the library cannot be kept.
  const bare = makeProject({ "n.Rmd": project.read("n.Rmd"), "home/.config/selvage/watchers": "" });
  const env = { HOME: bare.path("home") };
  await reasons(bare, env);
  assert.match((await reasons(bare, env)).hello, /runs bash code/);
});

test("a program's files reach the build order, the checks and the provenance", async () => {
  const project = makeProject({
    "_workflowr.yml": 'knit_root_dir: "."\n',
    "analysis/a.Rmd": notebook({ "bash use": 'cat "output/$(echo sorted).txt"' }),
    "analysis/b.Rmd": notebook({ "bash sort": "sh code/sort.sh" }),
    "code/sort.sh": "mkdir -p output; sort data/raw.txt > output/sorted.txt\n",
    "data/raw.txt": "2\n1\n",
  });
  project.initGit();
  project.git("add", "analysis", "_workflowr.yml", "data");
  project.git("commit", "--quiet", "-m", "Start");
  const json = async (...args) => {
    const { stdout, stderr } = await project.selvage([...args, "--json"]);
    assert.ok(stdout, stderr);
    return JSON.parse(stdout);
  };
  const built = await json("build");
  assert.deepEqual(
    built.notebooks.map(({ status }) => status),
    ["built", "built"],
  );

  await json("publish", "analysis/b.Rmd");
  const report = JSON.parse(project.read("docs/b.provenance.json"));
  const { filesRead, filesWritten, programs, hazards } = report.chunks[0];
  assert.deepEqual(
    { filesRead, filesWritten, programs, hazards, outside: report.outside },
    {
      filesRead: ["code/sort.sh", "data/raw.txt"],
      filesWritten: ["output/sorted.txt"],
      programs: ["bash", "mkdir", "sh", "sort"],
      hazards: undefined,
      outside: [],
    },
  );
  assert.equal(project.git("ls-files", "code"), "code/sort.sh");

  project.write("data/raw.txt", "3\n");
  const { notebooks } = await json("status");
  assert.match(notebooks.find(({ file }) => file === "analysis/b.Rmd").reason, /data\/raw\.txt/);
});
