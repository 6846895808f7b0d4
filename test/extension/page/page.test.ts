// The published page in a real browser, opened from the disk with no network.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { publish } from "../../../extension/publish";
import { launchBrowser } from "../../support/editorHost";
import { makeProject } from "../../support/project";

const name = "analysis/road/braking.Rmd";
const hostile = '<img src=x onerror="document.title=1"> & more';

const format = { kind: "builtin" };

describe("a published page", () => {
  const project = makeProject({ "docs/mine.html": "<p>By hand</p>" });
  let browser, page;
  const requests = [];
  const open = (file) => page.goto(pathToFileURL(project.path(file)).href);
  const texts = (selector) => page.locator(selector).allTextContents();

  before(async () => {
    fs.cpSync(path.join(__dirname, "pages"), project.root, { recursive: true });
    project.initGit();
    project.git("remote", "add", "origin", "https://me:s3cret@github.com/lab/cars.git");
    await publish([name, "analysis/notes.Rmd"].map(project.path), {
      format,
      message: hostile,
      tag: "v1",
    });
    project.write(name, project.read(name).replace("abline(fit)", "abline(fit, col = 2)"));
    [browser] = await Promise.all([
      launchBrowser(),
      publish([project.path(name)], { format, useCache: true }),
    ]);
    page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.on("request", (request) => requests.push(request.url()));
    page.on("requestfailed", (request) => requests.push(`failed ${request.url()}`));
    page.on("pageerror", (error) => requests.push(`error ${error}`));
    await open("docs/road/braking.html");
  });
  after(() => browser?.close());

  test("shows the headings, notes and references that rmarkdown::render gives", async () => {
    const script = `rmarkdown::render("${name}", output_file = "${project.path("oracle.html").replaceAll("\\", "/")}", knit_root_dir = getwd(), output_options = list(self_contained = FALSE, mathjax = NULL, theme = NULL, code_folding = "none"), quiet = TRUE)`;
    const { code, stderr } = await project.run("Rscript", ["-e", script]);
    assert.equal(code, 0, stderr);
    const read = async () => {
      const parts = [
        "h1.title, h1.selvage-title",
        ".section > :is(h1, h2, h3), article :is(h1, h2, h3)",
        ".citation",
        ".csl-entry",
        ".footnotes li",
        "caption, .caption",
        "#caveat",
      ];
      const all = await Promise.all(parts.map(texts));
      return all.map((list) =>
        list.map((text) => text.replace(/(\s|\u21a9|\ufe0e)+/g, " ").trim()),
      );
    };
    const ours = await read();
    const oracle = await browser.newPage({ javaScriptEnabled: false });
    [page, browser.own] = [oracle, page];
    await open("oracle.html");
    const theirs = await read().finally(() => (page = browser.own));
    assert.ok(ours.every((list) => list.length > 0));
    assert.deepEqual(ours, theirs);
  });

  test("works offline: maths, figures, a widget and the contents", async () => {
    assert.equal(await page.locator(".katex").count(), 4);
    assert.equal(await page.locator(".selvage-bad-maths").count(), 0);
    await page.getByText("Drawn by a widget").waitFor();
    assert.deepEqual(await texts(".selvage-contents a"), [
      "1 Model",
      "1.1 Results",
      "1.2 Extras",
      "References",
    ]);
    assert.ok(requests.some((url) => url.endsWith(".woff2")));
    assert.deepEqual(
      requests.filter((url) => !/^(file|data):/.test(url)),
      [],
    );
  });

  test("has tabs that work by keyboard, and code that folds", async () => {
    await page.getByRole("tab", { name: /Plot/ }).focus();
    assert.ok(!(await page.locator("caption").isVisible()));
    await page.keyboard.press("ArrowRight");
    assert.ok(await page.locator("caption").isVisible());
    await page.keyboard.press("ArrowLeft");
    await page.getByRole("button", { name: "Hide all code" }).click();
    assert.equal(await page.locator("pre.selvage-source:visible").count(), 0);
    await page.getByRole("button", { name: "Show all code" }).click();
  });

  test("reports checks, past versions, figure versions and provenance, as text", async () => {
    await page.getByText("cached results used").click();
    await page.getByRole("tab", { name: "Checks" }).click();
    assert.match(
      (await texts(".selvage-check > summary")).join(),
      /✕ Cache: \d+ results from the cache/,
    );
    const rows = await texts('[data-tab="Past versions"] tbody tr');
    assert.match(
      rows.join("\n"),
      /Publish braking.Rmd\n.*braking.html.*Build site. v1\n.*<img src=x/,
    );
    assert.equal(await page.title(), "Braking distance of 50 cars");
    await page.getByText("<b>printed</b> -17.58").waitFor();
    await page.getByText("Past versions of line-1.png").click();
    assert.equal(
      await page.locator(".selvage-aside[open] a").getAttribute("href"),
      `https://github.com/lab/cars/blob/${project.git("rev-parse", "v1")}/docs/road/figure/braking.Rmd/line-1.png`,
    );
    await page.getByText("Chunk line").click();
    assert.match(await page.locator(".selvage-provenance[open]").innerText(), /fit from fit/);
    const stored =
      project.read("docs/road/braking.html") + project.read("docs/road/braking.provenance.json");
    for (const secret of ["s3cret", project.root, `${os.homedir()}/`])
      assert.ok(!stored.includes(secret), secret);
  });

  test("passes axe in light and dark, fits a phone, and prints every tab", async () => {
    const violations = async () => {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate("axe.run()");
      return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    };
    assert.deepEqual(await violations(), []);
    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 360, height: 700 });
    await page.waitForFunction(() => document.querySelector("pre[tabindex]"));
    assert.deepEqual(await violations(), []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    await page.emulateMedia({ media: "print" });
    assert.ok(await page.locator("caption").isVisible());
    assert.ok(!(await page.locator(".selvage-navbar").isVisible()));
    await page.emulateMedia({ media: "screen" });
  });

  test("belongs to a site with a navbar, an index and search", async () => {
    await page.getByRole("searchbox").fill("Chronograph tyres");
    await page.locator(".selvage-search a", { hasText: "Notes" }).click();
    await page.getByRole("link", { name: "Home" }).click();
    await page.locator(".selvage-index").waitFor();
    assert.deepEqual(await texts(".selvage-index a"), ["Notes", "Braking distance of 50 cars"]);
    await page.getByText("Analyses").click();
    await page.getByRole("link", { name: "Braking", exact: true }).click();
    await page.waitForURL(/road\/braking.html$/);
    assert.equal(project.read("docs/mine.html"), "<p>By hand</p>");
    assert.equal(project.git("ls-files", "docs/mine.html"), "");
  });
});
