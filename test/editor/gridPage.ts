import { answerGrid } from "../../extension/editor/views/gridAnswers";
import { webviewPage } from "../../extension/editor/views/webviewPage";
import { assetPath } from "../../server/base/assets";

/** The built grid under the webview's content policy, on one of a session's variables. */
export async function openGridPage(context, browser, session, first: string) {
  const page = await browser.newPage({ viewport: { width: 900, height: 600 } });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));

  const views = [];
  context.after(() => Promise.all(views.map(async (view) => (await view).dispose())));
  const open = (wanted) =>
    views.push(session.viewData(session.variables().find(({ name }) => name === wanted)));
  open(first);
  await page.exposeFunction("answer", (request) => answerGrid(() => views.at(-1), request));
  await page.addInitScript(
    "acquireVsCodeApi = () => ({ postMessage: async (request) => postMessage(await answer(request)) })",
  );

  // Playwright answers for this address, so nothing listens there.
  const origin = "http://grid.test";
  await page.route(`${origin}/`, (route) =>
    route.fulfill({ contentType: "text/html", body: webviewPage(origin, "/grid.css", "/grid.js") }),
  );
  for (const name of ["grid.css", "grid.js"])
    await page.route(`${origin}/${name}`, (route) =>
      route.fulfill({ path: assetPath("media", name) }),
    );
  await page.goto(origin);
  return {
    page,
    problems,
    show(name: string) {
      open(name);
      return page.evaluate('postMessage({ kind: "changed" })');
    },
  };
}
