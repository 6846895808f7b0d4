import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../support/lsp";
import { writer } from "../support/writing";

test("R code has completion and help with no R", async (context) => {
  const server = await startServer(context, { "n.Rmd": "", "alone.R": "" });
  const { ask, items, labels, hover, signature } = writer(server);

  await context.test("each kind of name is offered, in a chunk and in a script", async () => {
    const rescale = "rescale <- function(values, ceiling_value) {\n  spread_out <- max(values)\n";
    for (const { labels } of [writer(server), writer(server, "alone.R")]) {
      for (const [code, label] of [
        ["nch‸", "nchar"],
        ["csv‸", "read.csv"],
        ["stats::medi‸", "median"],
        ["tools::file_e‸", "file_ext"],
        ["mtc‸", "mtcars"],
        ["data(‸)", "iris"],
        ["library(spl‸)", "splines"],
        ['requireNamespace("gr‸")', "grid"],
        ["spli‸", "splines::"],
        ["mean(x, na‸)", "na.rm ="],
        ["seq(1, 2, length.‸", "length.out ="],
        [`${rescale}  ceiling_v‸`, "ceiling_value"],
        [`${rescale}  if (spread_o‸`, "spread_out"],
        [`${rescale}}\nrescale(ceil‸)`, "ceiling_value ="],
        [`${"a <- 1\n".repeat(700)}${rescale}  spread_o‸`, "spread_out"],
        ["sapply(1:2, \\(each) ea‸", "each"],
      ]) {
        assert.ok((await labels(code)).includes(label), code);
      }
      assert.ok(!(await labels(`${rescale}}\nspread_o‸`)).includes("spread_out"));
    }
  });

  await context.test("nothing is offered where it would be wrong", async () => {
    for (const code of ["cars$me‸", "fit@me‸", "# me‸", "12‸", "1:‸"]) {
      assert.deepEqual(await labels(code, 2), [], code);
    }
    assert.ok(!(await labels("file_e‸")).includes("file_ext"));
    assert.ok(!(await labels("mean(na.rm = TRUE, ‸")).includes("na.rm ="));
    assert.ok((await labels("stats::‸", 2)).includes("weighted.mean"));
  });

  await context.test("a correct name comes first, and then the nearest", async () => {
    assert.equal((await labels("means <- 1\nx |> mean‸"))[0], "mean");
    assert.equal((await labels("nullify <- 1\nx <- NULL‸"))[0], "NULL");
    assert.equal((await labels("ages <- 1\nlm(y ~ age)\nlm(z ~ age‸"))[0], "age");
    const found = await labels("tr_global <- 1\nf <- function(tr_own) mean(x, tr‸");
    assert.deepEqual(found.filter((label) => label.startsWith("tr")).slice(0, 3), [
      "trim =",
      "tr_own",
      "tr_global",
    ]);
    const order = (await items("tr‸")).map(({ sortText }) => sortText);
    assert.deepEqual(order, order.toSorted());
  });

  await context.test("columns come before the rest, in one list", async () => {
    const found = await labels("plots <- data.frame(mass = 1)\nsubset(plots, ma‸");
    assert.ok(found[0] === "mass" && found.includes("max"));
  });

  await context.test("the signature follows R's matching of arguments", async () => {
    for (const [code, parameter] of [
      ["gsub(‸", "pattern"],
      ['gsub("a,b", "‸', "replacement"],
      ["gsub(x = y, pattern = z, 2‸", "replacement"],
      ["gsub(a, fix = ‸", "fixed = FALSE"],
      ["a |>\n  base::gsub(b[1, ‸", "replacement"],
      ["a %>% gsub(b, ., ‸", "x"],
      ["paste(a, b, c$d‸", "..."],
      ["mean(a, na.rm = ‸", "na.rm = FALSE"],
      ["mean <- function(own, k = c(1, 2)) 1\nmean(1, ‸", "k = c(1, 2)"],
    ]) {
      assert.equal((await signature(code))?.[1], parameter, code);
    }
    assert.equal(await signature("lapply(x, function(y) {\n‸"), undefined);
  });

  await context.test(
    "a hover has the usage and the description, unless the name is the user's",
    async () => {
      assert.match(
        await hover('nc‸har("a")'),
        /^```r\nnchar\(x, type = "chars"[^]*Count the Number[^]*takes a character vector/,
      );
      assert.match(await hover("a %i‸n% b"), /Value Matching/);
      assert.match(await hover("sum(a, na.‸rm = TRUE)"), /missing values/);
      assert.match(await hover("c <- 1\n‸c(c)"), /Combine Values/);
      assert.match(await hover("df <- 1\nd‸f"), /Defined at/);
      for (const code of ["x$me‸an", "subset(x, ti‸me > 1)", "# me‸an"]) {
        assert.equal(await hover(code), undefined, code);
      }
      assert.equal(await ask("selvage/helpTopic", "f <- function(mean) me‸an"), null);
      assert.equal((await ask("selvage/helpTopic", "l‸m(y ~ x)")).package, "stats");
    },
  );

  await context.test("no package is called missing", async () => {
    await ask("hover", "library(absent)‸");
    assert.deepEqual(await server.diagnostics("n.Rmd"), []);
  });
});

test("answers keep to what the client can show", async (context) => {
  const formats = ["markdown"];
  const textDocument = {
    completion: { completionItem: { labelDetailsSupport: true, documentationFormat: formats } },
    signatureHelp: { signatureInformation: { parameterInformation: { labelOffsetSupport: true } } },
  };
  const plain = writer(await startServer(context, { "n.Rmd": "" }, { capabilities: {} }));
  const rich = writer(
    await startServer(context, { "n.Rmd": "" }, { capabilities: { textDocument } }),
  );
  const { contents } = await plain.ask("hover", "nc‸har(a)");
  assert.equal(contents.kind, "plaintext");
  assert.doesNotMatch(contents.value, /[`*\\]/);
  const [[bare], [full]] = [await plain.items("nchar‸"), await rich.items("nchar‸")];
  assert.deepEqual([bare.labelDetails, typeof bare.documentation], [undefined, "string"]);
  assert.deepEqual(
    [full.labelDetails, full.documentation.kind],
    [{ description: "base" }, "markdown"],
  );
  const [label, offsets] = await rich.signature("gsub(a, ‸");
  assert.equal(label.slice(...offsets), "replacement");
});
