import assert from "node:assert/strict";
import { test } from "node:test";
import { CompletionItemKind } from "vscode-languageserver";
import { startServer } from "../support/lsp";
import { chunk } from "../support/project";

/** The columns that are offered at ‸, which is put in place of HERE in `notebook`. */
async function offered(server, notebook, code) {
  const text = notebook.replace("HERE", () => code);
  await server.open("a.Rmd", text.replace("‸", ""));
  const position = server.at("a.Rmd", text.slice(0, text.indexOf("‸") + 1));
  const context = { triggerKind: 1 };
  const answer = await server.request("textDocument/completion", { ...position, context });
  return (answer.items ?? answer)
    .filter(({ kind }) => kind === CompletionItemKind.Field)
    .map(({ textEdit }) => textEdit.newText)
    .join(" ");
}

test("columns come from the values that a run left at that place", async (context) => {
  const notebook = [
    chunk("r", 'd <- setNames(data.frame(1, 2), c("dose", "my age"))'),
    chunk("r", 'dt <- data.table::setDT(setNames(data.frame(1), "gene"))'),
    chunk(
      "r fit",
      "fit <- lapply(list(low = d), identity)",
      "box <- list2env(list(size = 1))",
      "odd <- list(alist(a = ))",
    ),
    chunk("r", "HERE"),
    chunk("r", 'names(d)[1] <- "later"'),
  ].join("\n");
  const server = await startServer(context, { "a.Rmd": notebook.replace("HERE", "") });
  assert.equal((await server.project.selvage(["build", "a.Rmd"])).code, 0);
  const both = "dose `my age`";
  for (const [code, expected] of [
    ["d$‸", both],
    ["fit$low$do‸", both],
    ['fit[["low"]][, c("‸")]', "dose my age"],
    ["box$‸", "size"],
    ["ggplot(d, aes(x = do‸))", both],
    ["ggplot(d) +\n  geom_point(aes(dose, ‸)) # (", both],
    ["ggplot() + geom_point(aes(‸), data = dt)", "gene"],
    ["lm(dose ~ log(‸), data = d)", both],
    ["lm(do‸, data = d)", both],
    ["e <- d |>\n  mutate(twice = 2) %>%\n  left_join(dt) |>\n  filter(‸", `${both} twice gene`],
    ["summarise(d, n = 1, m = mean(.data$‸))", `${both} n`],
    ["dt[, k := 1]\ndt[ge‸ > 1]", "gene k"],
    ["d[‸, ]", ""],
    ["mean(‸)", ""],
    ['filter(d, "‸")', ""],
    ["d # d$‸", ""],
  ])
    assert.equal(await offered(server, notebook, code), expected, code);
  const moved = `${chunk("r", "1")}\n${notebook.replace("identity)", "identity) # edited")}`;
  assert.equal(await offered(server, moved, "fit$‸"), "low");
  assert.equal(
    await offered(server, `${notebook}\n\`r d$HERE\``.replace("HERE", ""), "‸"),
    "later `my age`",
  );
});

test("before any run, they come from the code and from the files that it reads", async (context) => {
  const server = await startServer(context, { "a.Rmd": "", "d.csv": '"id",dose\n1,2\n' });
  const notebook = chunk("r", 'd <- read.csv("d.csv")', "d$new <- 1") + chunk("r", "HERE");
  assert.equal(await offered(server, notebook, "d$‸"), "id dose new");
  const built = "plots <- data.frame(height = 1:3, stringsAsFactors = TRUE)\nplots$hei‸ # height";
  assert.equal(await offered(server, notebook, built), "height");
  assert.equal(await offered(server, notebook, "d <- 1\nd$‸"), "");
});
