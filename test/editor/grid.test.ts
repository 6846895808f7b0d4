// The grid's page in a browser, with a real R behind it and no editor.
import assert from "node:assert/strict";
import { it } from "node:test";
import { launchBrowser } from "../support/editorHost";
import { chunk, makeProject } from "../support/project";
import { openSession } from "../support/session";
import { openGridPage } from "./gridPage";

it("searches, filters, sorts and summarises a million rows", async (context) => {
  const project = makeProject({
    "n.Rmd": chunk(
      "r make",
      'big <- data.frame(id = 1:1e6, "<i>n</i>" = c("<b>a</b>", NA, "c", "d"), check.names = FALSE)',
      "fewer <- big[1:8, ]",
      "other <- data.frame(z = 1:3)",
    ),
  });
  const { session } = await openSession(context, project);
  const [browser] = await Promise.all([launchBrowser(), session.runAll()]);
  context.after(() => browser.close());
  const { page, problems, show } = await openGridPage(context, browser, session, "big");
  const status = (text) => page.locator("header").getByText(text).waitFor();
  const cell = (row, column, text) =>
    page.locator(`[row-index="${row}"] [col-id="${column}"]`).getByText(text, { exact: true });
  const enter = async (label, text) => {
    await page.getByLabel(label, { exact: true }).fill(text);
    await page.keyboard.press("Enter");
  };

  await status(/^1,000,000 rows · 2 columns/);
  await cell(0, 1, "<b>a</b>").waitFor();
  assert.equal(await page.locator(".missing").first().textContent(), "NA");
  await cell(0, 0, "1").click();
  await page.keyboard.press("Control+End");
  await cell(999_999, 0, "1000000").waitFor();
  await enter("Go to row", "500,000");
  await cell(499_999, 0, "500000").waitFor();

  await page.keyboard.press("Control+f");
  await page.keyboard.type("987654");
  await status(/^1 of 1,000,000 rows/);
  await cell(0, 0, "987654").waitFor();
  await enter("Search all rows", "no such");
  await status(/^0 of/);
  await enter("Search all rows", "");

  await page.getByRole("button", { name: "Summarise and filter <i>n</i>" }).click();
  await page.getByRole("checkbox", { name: "<b>a</b> 250,000" }).check();
  await status(/^250,000 of/);
  await cell(1, 0, "5").click();
  await page.locator("dt:text-is('Maximum') + dd:text-is('999997')").waitFor();
  assert.equal(await page.locator(".levels").textContent(), "");
  await page.keyboard.press("Alt+ArrowDown");
  await page.keyboard.type("five\n");
  await page.getByRole("alert").getByText('needs a number, such as 2.5, and not "five"').waitFor();
  await enter("From", "5");
  await status(/^249,999 of/);
  await page.keyboard.press("Escape");
  await page.keyboard.press("Enter");
  await page.locator('[aria-sort="ascending"]').waitFor();
  await page.keyboard.press("Enter");
  await cell(0, 0, "999997").waitFor();
  await page.getByRole("button", { name: "Remove the filter on <i>n</i>" }).click();
  await cell(0, 0, "1000000").waitFor();
  assert.equal(await page.locator("b, i").count(), 0);

  // The same columns keep the filter and the order, and others lose them.
  await show("fewer");
  await status(/^4 of 8 rows/);
  await cell(0, 0, "8").waitFor();
  await show("other");
  await status(/^3 rows · 1 column$/);
  await cell(0, 0, "1").waitFor();
  assert.deepEqual(problems, []);
});
