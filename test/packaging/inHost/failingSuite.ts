// Fails on purpose, late and inside the host, to show that a failure there reaches the test.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";

export async function run() {
  await setTimeout(10);
  assert.fail("This suite fails on purpose.");
}
