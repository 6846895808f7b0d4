import assert from "node:assert/strict";
import { test } from "node:test";
import { remember } from "../../../server/base/remember";

test("a full cache keeps what is in use, undefined too, and drops the rest", () => {
  const computed = [];
  const read = remember((text) => void computed.push(text.slice(0, 6)));
  read("unused");
  for (let round = 0; round < 40; round++) {
    read("in use");
    read(String(round).padEnd(100_000));
  }
  read("unused");
  const count = (text) => computed.filter((one) => one === text).length;
  assert.deepEqual([count("in use"), count("unused")], [1, 2]);
});
