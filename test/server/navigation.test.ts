import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../support/lsp";
import { chunk } from "../support/project";

const setup = chunk("r setup", 'knitr::read_chunk("code/s.R")');
const files = {
  "code/s.R":
    "## ---- load\nraw <- 1 # ```\n\n## ---- fit ----\n<<load>>\nraw + 1\n## ---- spare\n<<fit>>\n",
  "a.Rmd":
    "---\ntitle: A\n# comment\n---\n\n# Data {#data}\n\n" +
    setup +
    chunk("r load") +
    "\nModel\n-----\n\n```\n# code\n```\n\n<!--\n# hidden\n-->\n\n# End\n" +
    chunk(
      "r last, dependson='load'",
      '"😀"; read.csv("data/x.csv"); "absent.csv"',
      'file.path("data", "x.csv")',
    ) +
    chunk("r, child='kid.Rmd'"),
  "kid.Rmd": chunk("r", "<<load>>"),
  "b.Rmd": (setup + chunk("r both, fig.cap='😀', ref.label=c('load', 'fit')")).replaceAll(
    "\n",
    "\r\n",
  ),
  "other.Rmd": chunk("r load", "2") + "See \\@ref(fig:load).\n",
  "data/x.csv": "a\n1\n",
};

test("labels, lenses, links and outline", async (context) => {
  const server = await startServer(context, files);
  const { at } = server;
  const titles = async (name) =>
    (await server.ask("codeLens", name)).map(({ command }) => command.title);

  await context.test("every kind of use leads to the section", async () => {
    for (const cursor of [
      at("a.Rmd", "{r lo‸ad}"),
      at("a.Rmd", "{r load}\n‸```"),
      at("a.Rmd", "dependson='‸load'"),
      at("b.Rmd", "c('‸load'"),
      at("kid.Rmd", "<<‸load"),
      at("code/s.R", "<<‸load"),
    ]) {
      assert.deepEqual(await server.definition(cursor), ["code/s.R:1 load"]);
    }
  });

  await context.test("a section leads to its uses in notebooks that are not open", async () => {
    assert.deepEqual(await server.references(at("code/s.R", "---- ‸load"), false), [
      "a.Rmd:11 load",
      "a.Rmd:26 load",
      "b.Rmd:4 load",
      "code/s.R:5 load",
      "kid.Rmd:2 load",
    ]);
    assert.deepEqual(await titles("code/s.R"), [
      "Used by 2 notebooks",
      "Used by 1 notebook",
      "Used by 0 notebooks",
    ]);
  });

  await context.test(
    "an empty chunk shows its source and code, unsaved edits included",
    async () => {
      assert.deepEqual(await titles("b.Rmd"), ["Code from code/s.R:1 and 1 more"]);
      assert.match(await server.hover(at("a.Rmd", "{r ‸load}")), /````r\nraw <- 1 # ```\n````/);
      await server.open("code/s.R", "\n## ---- load\nraw <- 99\n");
      assert.deepEqual(await titles("a.Rmd"), ["Code from code/s.R:2"]);
      assert.match(await server.hover(at("a.Rmd", "{r ‸load}")), /raw <- 99/);
      await server.close("code/s.R");
    },
  );

  await context.test("paths that exist are links", async () => {
    const links = await server.ask("documentLink", "a.Rmd");
    const shown = links.map(({ range, target }) => [
      server.show({ uri: server.uri("a.Rmd"), range }),
      target,
    ]);
    assert.deepEqual(Object.fromEntries(shown), {
      "a.Rmd:9 code/s.R": server.uri("code/s.R"),
      "a.Rmd:27 data/x.csv": server.uri("data/x.csv"),
      'a.Rmd:28 file.path("data", "x.csv")': server.uri("data/x.csv"),
      "a.Rmd:30 kid.Rmd": server.uri("kid.Rmd"),
    });
  });

  await context.test("headings hold their chunks, and fold", async () => {
    const tree = (items) =>
      items.map(({ name, children }) => (children[0] ? { [name]: tree(children) } : name));
    assert.deepEqual(tree(await server.ask("documentSymbol", "a.Rmd")), [
      { Data: ["setup", "load", "Model"] },
      { End: ["last", "unnamed-chunk-1"] },
    ]);
    assert.deepEqual(tree(await server.ask("documentSymbol", "code/s.R")), [
      "load",
      "fit",
      "spare",
    ]);
    const folds = await server.ask("foldingRange", "a.Rmd");
    assert.equal(
      folds.map(({ startLine, endLine }) => `${startLine + 1}-${endLine + 1}`).join(" "),
      "1-4 6-23 8-10 11-12 14-23 25-31 26-29 30-31",
    );
    const symbols = await server.request("workspace/symbol", { query: "LOad" });
    assert.deepEqual(symbols.map(({ location }) => server.show(location)).sort(), [
      "a.Rmd:11 load",
      "code/s.R:1 load",
      "other.Rmd:1 load",
    ]);
  });

  await context.test("a rename that is not safe is refused, with the reason", async () => {
    const rename = (name) => server.rename(at("a.Rmd", "{r ‸load}"), name);
    await assert.rejects(rename("both"), /b\.Rmd:4: .*already in use/);
    await assert.rejects(rename("a, b"), /starts with a letter/);
    await assert.rejects(rename("no"), /YAML/);
    for (const [text, reason] of [
      [setup + chunk("r, ref.label=wanted"), /c\.Rmd:4: 'ref.label'/],
      [setup + chunk("r, ref.label=setdiff(knitr::all_labels(), 'load')"), /'ref.label'/],
      [setup + chunk("r", "knitr::knit_code$get('load')"), /picks chunks by label/],
      [setup + chunk("r, child=which"), /child/],
      [setup + "![](figure/load-1.png)\n", /figure/],
      [chunk("r", "knitr::read_chunk(script)") + chunk("r load"), /Only a run/],
    ]) {
      await server.open("c.Rmd", text);
      await assert.rejects(rename("read"), reason);
    }
    await server.open("c.Rmd", setup + chunk("r, ref.label=knitr::all_labels(), eval=FALSE"));
    assert.ok(await rename("read"));
    await server.close("c.Rmd");
  });

  await context.test("a rename reaches all that share the label, and no others", async () => {
    const before = await server.project.knit("b.Rmd");
    await server.apply(await server.rename(at("kid.Rmd", "<<‸load"), "import"));
    await server.apply(await server.rename(at("b.Rmd", "'‸fit'"), "model"));
    for (const name of ["a.Rmd", "b.Rmd", "kid.Rmd", "code/s.R"]) {
      assert.equal(
        server.text(name),
        files[name].replaceAll("load", "import").replaceAll("fit", "model"),
      );
    }
    assert.equal(await server.project.knit("b.Rmd"), before);
    assert.equal(server.text("other.Rmd"), files["other.Rmd"]);
    await server.apply(await server.rename(at("other.Rmd", "‸load"), "two"));
    assert.equal(server.text("other.Rmd"), files["other.Rmd"].replaceAll("load", "two"));
  });
});
