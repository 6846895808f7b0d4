// Runs the files of inWine/ in Windows' Node, where they start dist/ with Windows' own paths and pipes.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { canRunWine } from "../../scripts/setup/wine";
import { makeWindows } from "../support/wine";

const skip = !canRunWine && "Windows' Node is tested under Wine, which needs Linux on x86-64";

test("in Windows' Node", { skip }, async (context) => {
  const windows = makeWindows(context);
  for (const name of ["system", "server", "commands"]) {
    await context.test(name, async (inner) => {
      const { code, output } = await windows.runTests(path.join(__dirname, `inWine/${name}.ts`));
      assert.equal(code, 0, output);
      const passed = [...output.matchAll(/^ *ok \d+ - (.*)/gm)];
      assert.ok(passed.length > 0, output);
      for (const [, title] of passed) inner.diagnostic(title);
    });
  }
});
