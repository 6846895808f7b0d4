import assert from "node:assert/strict";
import { test } from "node:test";
import { BoundedList } from "../../extension/editor/looking/boundedList";

test("a view's history drops its oldest entries, and sends each version once", () => {
  const dropped = [];
  const list = new BoundedList({
    count: 3,
    bytes: 100,
    sizeOf: ({ size }) => size,
    onDrop: ({ id }) => dropped.push(id),
  });
  for (const id of [1, 2, 3, 4]) list.put({ id, size: 10 });
  assert.deepEqual(list.takeUpdate().ids, [2, 3, 4]);
  list.put({ id: 3, size: 85 });
  assert.deepEqual(list.takeUpdate(), { ids: [3, 4], changed: [{ id: 3, size: 85 }] });
  list.put({ id: 5, size: 1000 });
  assert.deepEqual([list.takeUpdate().ids, dropped], [[5], [1, 2, 3, 4]]);
  assert.deepEqual(list.takeUpdate().changed, []);
  list.forgetSent();
  assert.equal(list.takeUpdate().changed.length, 1);
});
