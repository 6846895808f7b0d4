import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { DiskInputs } from "../../../extension/cache/diskInputs";
import { measureStore, pruneStore } from "../../../extension/cache/prune";
import { blobsOf, RECORD_FORMAT } from "../../../extension/cache/record";
import { Store } from "../../../extension/cache/store";
import { findObstacle, restoreFiles } from "../../../extension/cache/writtenFiles";
import { digest } from "../../../extension/system/digest";
import { diskFiles } from "../../../server/document/files";
import { makeProject } from "../../support/project";

process.env.SELVAGE_CACHE_KEY = "fixture";

/** Stores a run that wrote 100 kB to a file of that name. */
async function add(store, name, hoursAgo = 0) {
  const blob = await store.addBlob(Buffer.alloc(1e5, name));
  const record = {
    format: RECORD_FORMAT,
    key: digest(name),
    reads: {},
    writes: {},
    files: { [name]: blob },
    output: { figures: [] },
  };
  store.addRecord(record);
  store.flush();
  const file = path.join(store.root, ".selvage/v1/steps", record.key, digest(record.reads));
  if (hoursAgo) age(file, hoursAgo);
  return { record, file, blob };
}

function age(file, hours) {
  const then = new Date(Date.now() - hours * 3.6e6);
  fs.utimesSync(file, then, then);
}

function open(limit = 1e9) {
  const project = makeProject();
  return { project, store: new Store(project.root, limit) };
}

test("a damaged file is a miss, and the next write mends it", async () => {
  const damages = [
    (file) => fs.truncateSync(file, 70),
    (file) => fs.writeFileSync(file, fs.readFileSync(file).fill("7", 80, 90)),
    (file) => fs.rmSync(file),
    (file) => (fs.rmSync(file), fs.mkdirSync(file)),
  ];
  for (const damage of damages) {
    const { project, store } = open();
    const { record, file, blob } = await add(store, "a");
    const runs = new Map([["a", record]]);
    store.saveLastRuns("n.Rmd", runs);
    damage(project.path(`.selvage/v1/notebooks/${digest("n.Rmd")}`));
    assert.equal(store.lastRuns("n.Rmd").size, 0);
    [file, store.blobFile(blob)].forEach(damage);
    const next = new Store(project.root, 1e9);
    assert.deepEqual(next.recordsOf(record.key), []);
    assert.equal(await next.hasBlob(blob), false);
    await add(next, "a");
    next.saveLastRuns("n.Rmd", runs);
    assert.deepEqual(new Store(project.root, 1e9).lastRuns("n.Rmd"), runs);
    assert.ok(await next.hasBlob(blob));
  }
});

test("the least recently used entries go when the store outgrows its limit", async () => {
  const { store } = open(250e3);
  const entries = [await add(store, "a", 3), await add(store, "b", 2), await add(store, "c", 1)];
  store.markUsed(entries[0].record);
  store.tidy();
  assert.deepEqual(
    entries.map(({ file }) => fs.existsSync(file)),
    [true, false, true],
  );
  assert.ok(measureStore(store.root).bytes <= 250e3);
});

test("old blobs that no record names go even within the limit", async () => {
  const { store } = open();
  const blobs = [(await add(store, "a")).blob];
  for (const text of ["old", "new"]) blobs.push(await store.addBlob(Buffer.from(text)));
  for (const blob of blobs.slice(0, 2)) age(store.blobFile(blob), 2);
  store.tidy();
  assert.deepEqual(
    blobs.map((blob) => fs.existsSync(store.blobFile(blob))),
    [true, false, true],
  );
});

test("two users of one store never share a folder for drafts", () => {
  const { store } = open();
  assert.notEqual(store.drafts(), new Store(store.root, 1e9).drafts());
});

test("a restore leaves an edited file alone", async () => {
  const { project, store } = open();
  const { record } = await add(store, "a");
  const outside = new DiskInputs(project.root, store.hashes, diskFiles);
  assert.equal(await findObstacle(record, outside, store), undefined);
  project.write("a", "mine");
  assert.equal(await restoreFiles(record, outside, store), false);
  assert.equal(project.read("a"), "mine");
  const { edited } = await findObstacle(record, outside, store);
  assert.equal(fs.readFileSync(store.keepEdited(project.path("a"), edited), "utf8"), "mine");
});

test("a link in the store does not lead writes out of it", async () => {
  const { project, store } = open();
  const elsewhere = makeProject({ kept: "" });
  fs.mkdirSync(project.path(".selvage/v1/steps"), { recursive: true });
  fs.symlinkSync(elsewhere.root, project.path(`.selvage/v1/steps/${digest("a")}`));
  await add(store, "a");
  pruneStore(project.root, 0);
  assert.deepEqual(fs.readdirSync(elsewhere.root), ["kept"]);
});

test("a read-only store serves what it has, and keeps new results for the process", async (t) => {
  const { project, store } = open();
  const old = await add(store, "a");
  const folders = [".", ".selvage/v1/drafts"].map(project.path);
  for (const folder of folders) fs.chmodSync(folder, 0o555);
  // Permissions do not bind root, so there the refusal is simulated.
  if (process.getuid() === 0) {
    t.mock.method(fs, "accessSync", () => assert.fail("EACCES: permission denied"));
  }
  const next = new Store(project.root, 1e9);
  const { record, blob, file } = await add(next, "b");
  for (const folder of folders) fs.chmodSync(folder, 0o755);
  assert.deepEqual(next.recordsOf(old.record.key), [old.record]);
  assert.deepEqual(next.recordsOf(record.key), [record]);
  assert.ok(await next.hasBlob(blob));
  assert.equal(fs.existsSync(file), false);
  assert.match(next.trouble, /EACCES/);
  await next.dispose();
});

test("selvage cache measures, prunes and clears", async () => {
  const { project, store } = open();
  await add(store, "a", 1);
  await add(store, "b");
  const cache = async (...args) => {
    const { stdout } = await project.selvage(["cache", "--json", ...args], {
      SELVAGE_CACHE_LIMIT: "0.15",
    });
    const { entries, limit, freed } = JSON.parse(stdout);
    return [entries, limit, freed > 1e5];
  };
  assert.deepEqual(await cache(), [2, 150e3, false]);
  assert.deepEqual(await cache("--prune"), [1, 150e3, true]);
  assert.deepEqual(await cache("--clear"), [0, 150e3, true]);
});

// The fixture is from a real build. It must never be made again: a new format gets a new version.
test("a stored record of format v1 is still read and restored", async () => {
  const { project, store } = open();
  fs.cpSync(path.join(__dirname, "storeFixture"), project.path(".selvage/v1"), { recursive: true });
  const [record] = store.recordsOf("5a8dad01c93ddebfaf5383148f7e0a61");
  assert.match(record.output.markdown, /## \[1\] 42/);
  assert.ok(record.writes["var:x"].blob);
  for (const blob of blobsOf(record)) assert.ok(await store.hasBlob(blob));
  assert.ok(
    await restoreFiles(record, new DiskInputs(project.root, store.hashes, diskFiles), store),
  );
  assert.equal(project.read("out.txt"), "hi\n");
});

test("a record of the released format is still found by its name once it is upgraded", async () => {
  const store = new Store(makeProject().root, Infinity);
  const record = { key: digest("old"), reads: {}, writes: {}, files: {}, output: { figures: [] } };
  store.addRecord(record);
  store.flush();
  const later = new Store(store.root, Infinity);
  later.saveLastRuns("a", new Map([["chunk", later.recordsOf(record.key)[0]]]));
  assert.equal(later.lastRuns("a").get("chunk")?.key, record.key);
  await later.dispose();
});
