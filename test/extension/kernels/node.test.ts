import MarkdownIt from "markdown-it";
import assert from "node:assert/strict";
import { test } from "node:test";
import seedrandom from "seedrandom";
import { Interrupted, KernelDied } from "../../../extension/kernels/kernel";
import { createNodeSession } from "../../../extension/kernels/node/session";
import { makeProject } from "../../support/project";

function open(context, files = {}, start = {}) {
  const project = makeProject(files);
  const session = createNodeSession({ directory: project.root, seed: 7, ...start });
  context.after(() => session.dispose());
  async function print(code) {
    const { outputs, error } = await session.evaluate(code);
    assert.equal(error, undefined, code);
    return outputs
      .map(({ text }) => text)
      .join("")
      .trimEnd();
  }
  /** Interrupts the code as soon as it prints. */
  const interrupt = (code) => session.evaluate(code, () => session.interrupt());
  return { project, session, print, interrupt };
}

const died = (cause) => (error) => error instanceof KernelDied && cause.test(error.message);

test("declarations last, and can be made again", async (context) => {
  const { print } = open(context);
  for (const [code, expected] of [
    ["const a = 1; class B { b = 1 }; function c() { return 1 }", ""],
    ["function all() { return [a, new B().b, c(), later] }", ""],
    ["let a = 2\nclass B { b = 3 }\nconst c = () => 4, later = await 5\nall()", "[ 2, 3, 4, 5 ]"],
    ["let a; a", ""],
    ["const { d = 1, e: [f, ...g] } = await { e: [2, 3] };\n[d, f, g] // end", "[ 1, 2, [ 3 ] ]"],
    ["for (var i = 0; i < 2; i++) if (i) var h = i; else var j = 9", ""],
    [
      "for (var k of [4]); { let hidden = 1 }\n[i, h, j, k, typeof hidden]",
      "[ 2, 1, 9, 4, 'undefined' ]",
    ],
    ["const early = hoisted()\nfunction hoisted() { return 6 }\n(early)", "6"],
    ["const crypto = require('node:crypto'); typeof crypto.createHash", "'function'"],
    ["let sum = 0; for await (const n of await [1, Promise.resolve(2)]) sum += n; sum", "3"],
    ["'use strict'; const strict = (function () { return this })(); [strict]", "[ undefined ]"],
    ["new Function(`return ${async () => await(await 8)}`)()()", "8"],
    ["// nothing", ""],
  ]) {
    assert.equal(await print(code), expected, code);
  }
});

test("files and modules are found from the knit directory", async (context) => {
  const { print, project } = open(context, {
    "own.cjs": "module.exports = 1",
    "own.mjs": "export default 2; export const three = 3",
    "node_modules/installed/package.json": '{"exports": {"import": "./main.mjs"}}',
    "node_modules/installed/main.mjs": "export const four = 4",
  });
  assert.equal(await print("console.log(process.cwd())"), project.root);
  await print("import two, { three as third } from './own.mjs'\nimport * as all from './own.mjs'");
  const code = "[require('./own.cjs'), two, third, all.three, (await import('installed')).four]";
  assert.equal(await print(code), "[ 1, 2, 3, 3, 4 ]");
  project.write("own.cjs", "module.exports = 10");
  assert.equal(await print("require('./own.cjs')"), "10");
});

test("the seed and params are set", async (context) => {
  const { print } = open(context, {}, { seed: 42, params: { name: "é" } });
  assert.equal(await print("Math.random()"), String(seedrandom("42")()));
  assert.equal(await print("params.name"), "'é'");
});

test("output is streamed and kept in order", async (context) => {
  const { session } = open(context);
  let streamed = "";
  const code = `console.log("a"); process.stdout.write(Buffer.from("é")); console.error("b");
    display.markdown("*c*");
    require("child_process").execFileSync(process.execPath, ["-p", "'d'"], { stdio: "inherit" });
    1 + 1`;
  assert.deepEqual((await session.evaluate(code, (text) => (streamed += text))).outputs, [
    { kind: "text", text: "a\né" },
    { kind: "warning", text: "b\n" },
    { kind: "markdown", text: "*c*" },
    { kind: "text", text: "d\n2\n" },
  ]);
  assert.equal(streamed, "a\néb\nd\n2\n");
});

test("HTML and SVG pass through Markdown whole", async (context) => {
  const { print } = open(context);
  const render = async (method, text) =>
    new MarkdownIt({ html: true }).render(
      await print(`display.${method}(${JSON.stringify(text)})`),
    );
  assert.equal(
    await render("svg", '<?xml version="1.0"?>\n<svg\n\n  x="1">\n\n    <text>*a*</text></svg>'),
    '<div>\n<svg\nx="1">\n<text>*a*</text></svg>\n</div>',
  );
  assert.equal(
    await render("html", "<pre>a\n\n  b</pre>"),
    "<div>\n<pre>a&#10;&#10;  b</pre>\n</div>",
  );
});

test("errors give their line in the chunk", async (context) => {
  const { session, print } = open(context);
  await print("\n\n\n\n\nfunction earlier() { throw new RangeError('old') }");
  for (const [code, line, message] of [
    ["1\n\nmissing", 3, /^ReferenceError: missing is not defined$/],
    ["1\r\n/* a\r\nb */ const = 2", 3, /^SyntaxError: Unexpected token$/],
    ["await 1\nfunction f() {\n  null.x\n}\nf()", 3, /^TypeError/],
    ["import {\n  join\n} from 'node:path'\nearlier()", 4, /^RangeError: old$/],
    ["1\nthrow 'plain'", 2, /^plain$/],
    ["1\nawait require('fs/promises').readFile('absent')", 2, /ENOENT/],
    ["1\nimport { absent } from 'node:path'", 2, /no export named "absent"/],
    ["1\nexport const a = 1", 2, /needs no export/],
    ["1\ndisplay.html(3)", 2, /takes a string, not 3/],
  ]) {
    const { error } = await session.evaluate(code);
    assert.match(error.message, message);
    assert.equal(error.line, line, code);
  }
});

test("an interrupt stops the chunk and keeps the session", async (context) => {
  const { session, print, interrupt } = open(context);
  const first = session.evaluate("while (true);");
  session.interrupt();
  await assert.rejects(first, Interrupted);
  await print(
    "let turns = 0; const timers = require('timers/promises'), sleep = timers.setTimeout",
  );
  session.interrupt();
  for (const code of [
    "console.log(1); while (true) turns++",
    "await sleep(1); console.log(1); while (true) turns++",
    "console.log(1); await new Promise(() => {})",
    "console.log(1); while (true) await turns++",
    "while (true) console.log(turns++)",
    "async function poll() { for (;;) { await sleep(1); console.log(turns++) } }; await poll()",
    "for await (const tick of timers.setInterval(1)) console.log(turns++)",
  ]) {
    await assert.rejects(interrupt(code), Interrupted, code);
    assert.equal(await print("const before = turns; await sleep(20); turns - before"), "0", code);
  }
});

test("a chunk that will not stop is killed", async (context) => {
  const { interrupt } = open(context);
  const code = `console.log(1);
    require("child_process").execFileSync(process.execPath, ["-e", "setTimeout(() => {}, 60000)"])`;
  await assert.rejects(interrupt(code), died(/would not stop/));
  const inTimer = "await new Promise(() => setTimeout(() => { console.log(1); for (;;); }))";
  await assert.rejects(open(context).interrupt(inTimer), died(/would not stop/));
});

test("the end of the process is reported with its cause", async (context) => {
  const { session } = open(context);
  await assert.rejects(session.evaluate("process.exit(3)"), died(/exited with code 3/));
  await assert.rejects(session.evaluate("1"), died(/exited with code 3/));
  const killed = open(context).session.evaluate("process.kill(process.pid, 'SIGKILL')");
  await assert.rejects(killed, died(/SIGKILL|exited with code 1/));
  const lost = open(context, {}, { directory: makeProject().path("absent") });
  await assert.rejects(lost.session.evaluate("1"), died(/could not start in .*absent/));
});

test("dispose ends the process", async (context) => {
  const { session, print } = open(context);
  const pid = Number(await print("process.pid"));
  const running = assert.rejects(session.evaluate("while (true);"), died(/closed/));
  await session.dispose();
  await running;
  assert.throws(() => process.kill(pid, 0), /ESRCH/);
});

test("stray errors become warnings", async (context) => {
  const { print } = open(context);
  assert.equal(await print("void Promise.reject(Error('a'))"), "Unhandled rejection: Error: a");
  const first = await print("void setTimeout(() => { throw Error('b') }, 20)");
  const second = await print("await new Promise((resolve) => setTimeout(resolve, 40))");
  assert.equal(first + second, "Uncaught in a callback: Error: b");
});

test("output is capped, for that chunk alone", async (context) => {
  const { print } = open(context);
  const printed = await print("for (let i = 0; i < 300; i++) console.log('x'.repeat(9999))");
  assert.match(printed.slice(1_000_000), /^Printed output passed 1,000,000 characters; [^x]*$/);
  assert.match(await print("display.markdown('x'.repeat(21e6))"), /^Displayed output passed/);
  assert.equal(await print("1"), "1");
});
