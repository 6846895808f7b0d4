import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { appendLiveText, overwriteItems, overwriteLines } from "../../../extension/run/liveText";

test("a carriage return writes over its own line, as in a terminal", () => {
  assert.equal(overwriteLines("a\n 10%\r100%\nb\r\nlonger\rab\r"), "a\n100%\nb\nabnger");
  assert.equal(overwriteLines("😀😀\rx"), "x😀");
});

test("live text is the same however it arrives", () => {
  const piece = fc.array(fc.constantFrom("a", "b", "c", "\r", "\n")).map((all) => all.join(""));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const live = pieces.reduce((text, more) => appendLiveText(text, more), "");
      assert.equal(overwriteLines(live), overwriteLines(pieces.join("")));
    }),
  );
});

test("a long progress bar pushes out nothing above it", () => {
  let live = "start\n";
  for (let step = 0; step <= 5000; step++) live = appendLiveText(live, `\r${step}`.padEnd(80));
  assert.equal(overwriteLines(live).trimEnd(), "start\n5000");
});

test("a bar that several statements print is one line", () => {
  const items = ["\r  0%", "\r 50%\r100%", "\n", "done\n"].map((text) => ({ kind: "text", text }));
  const shown = overwriteItems(items).map(({ text }) => text);
  assert.deepEqual(shown, ["100%\n", "done\n"]);
  assert.equal(items[0].text, "\r  0%");
});
