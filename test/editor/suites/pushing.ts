import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import { after, before, describe, it } from "node:test";
import { until } from "../../support/processes";
import { makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { makeSite } from "../../support/site";

/** Git's own HTTP server for the repositories in `root`, behind a password. */
function serveGit(root, login) {
  return http.createServer((request, response) => {
    if (request.headers.authorization !== `Basic ${btoa(login)}`)
      return response.writeHead(401, { "WWW-Authenticate": 'Basic realm="lab"' }).end();
    const [PATH_INFO, QUERY_STRING = ""] = request.url.split("?");
    const env = {
      ...{ PATH: process.env.PATH, PATH_INFO, QUERY_STRING, REQUEST_METHOD: request.method },
      ...{ GIT_PROJECT_ROOT: root, GIT_HTTP_EXPORT_ALL: "1", REMOTE_USER: "tester" },
      CONTENT_TYPE: request.headers["content-type"] ?? "",
    };
    const backend = spawn("git", ["http-backend"], { env });
    request.pipe(backend.stdin);
    response.socket.write("HTTP/1.1 200 OK\r\nConnection: close\r\n");
    backend.stdout.pipe(response.socket);
  });
}

describe("the list of a publish, and Push", () => {
  const [project, remotes] = [makeSite({ "analysis/sent.Rmd": "Prose\n" }), makeProject()];
  const server = serveGit(remotes.root, "tester:secret");
  const pushed = (ref) => remotes.git("-C", "site", "rev-parse", ref);
  let page, user;

  before(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    remotes.git("init", "--quiet", "--bare", "site");
    project.git("remote", "add", "origin", `http://tester@127.0.0.1:${server.address().port}/site`);
    for (const setting of [
      ["branch.main.remote", "origin"],
      ["branch.main.merge", "refs/heads/trunk"],
      ["push.default", "upstream"],
      ["credential.helper", ""],
      ["http.proxy", ""],
    ])
      project.git("config", ...setting);
    ({ page, user } = await openInSharedEditor(project.root));
    await user.open("analysis/sent.Rmd");
  });
  after(() => server.close());

  async function startPublishing(way) {
    await user.command("Selvage: Publish notebook");
    await user.answer("Publish sent.Rmd", "From the editor");
    await user.pick(way);
  }
  const push = () =>
    user.notification("Published sent.Rmd").getByRole("button", { name: "Push" }).click();

  it("lists every file, and has VS Code ask for the password", async () => {
    await startPublishing("and tag this version");
    await user.answer("Tag", "v1");
    const dialog = page.locator(".monaco-dialog-box");
    const text = await dialog.innerText();
    await dialog.getByRole("button", { name: "Commit", exact: true }).click();
    await push();
    for (const name of project.git("diff", "--name-only", "HEAD~2").split("\n"))
      assert.ok(text.includes(name), name);
    // The branch and the tag are a push each.
    for (const ref of ["trunk", "v1"]) {
      const password = page.locator(".quick-input-widget input[type=password]");
      await password.fill("secret");
      await password.press("Enter");
      await until(() => remotes.git("-C", "site", "for-each-ref").includes(ref));
    }
    await user.notification("Pushed.").waitFor();
    assert.deepEqual(
      [pushed("trunk"), pushed("v1")],
      Array(2).fill(project.git("rev-parse", "HEAD")),
    );
  });

  it("scrolls a long list, and says so when it must push without the Git extension", async () => {
    project.git("remote", "set-url", "origin", remotes.path("site"));
    project.write("analysis/sent.Rmd", "Maths brings its fonts: $x^2$\n");
    await openInSharedEditor(project.root, { "git.enabled": false });
    await user.open("analysis/sent.Rmd");
    await startPublishing(/^Run afresh$/);
    await page.locator(".quick-input-widget").getByText("docs/sent.provenance.json").waitFor();
    await user.pick(/^Commit$/);
    await push();
    // VS Code shows no more than three toasts in quick succession.
    await user.command("Notifications: Show Notifications");
    await page
      .locator(".notifications-center")
      .getByText(/Pushed.*Git extension is off/)
      .waitFor();
    await user.command("Notifications: Clear All Notifications");
    assert.equal(pushed("trunk"), project.git("rev-parse", "HEAD"));
  });
});
