// What a user can do with an open notebook. Each operation checks its own results.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Interrupted } from "../../../../extension/kernels/kernel";
import { knitNotebook } from "../../../../extension/run/knit";
import { findSelectedCode } from "../../../../extension/run/selection";
import { encodeFigures, readFiles } from "./oracle";
import { SEPARATOR } from "./render";

export const OPERATIONS = {
  "run a chunk": (trial) => runChunk(trial, { ignoringCache: false }),
  "run a chunk, ignoring the cache": (trial) => runChunk(trial, { ignoringCache: true }),
  "run above": runAbove,
  "run all": (trial) => runAll(trial, { ignoringCache: false }),
  "run all, ignoring the cache": (trial) => runAll(trial, { ignoringCache: true }),
  "run what is stale": runStale,
  "run a selection": runSelection,
  interrupt,
  restart: ({ editor }) => editor.session.restart(),
  reopen: ({ editor }) => editor.open(),
  build: (trial) => build(trial, "build"),
  "build, ignoring the cache": (trial) => build(trial, "buildAfresh"),
};

/** Any piece down to the first that fails. */
function choosePiece({ editor, random, story }, { pieces }) {
  const index = random.below(Math.min(editor.views().length, pieces.length + 1));
  story.push(`(piece ${index})`);
  return { index, line: editor.views()[index].block.startLine };
}

/** `run` was asked for the pieces from `start` up to `end`. */
async function checkRun(trial, expected, start, end, run) {
  const error = await run;
  trial.counts.runs++;
  if (end > expected.pieces.length) assert.ok(error, "it fails in a fresh knit");
  else assert.ifError(error);
  for (let index = start; index < Math.min(end, expected.pieces.length); index++)
    trial.checkPiece(index, expected);
}

async function runChunk(trial, manner) {
  const expected = await trial.expected();
  const { index, line } = choosePiece(trial, expected);
  await checkRun(trial, expected, index, index + 1, trial.editor.session.runChunk(line, manner));
}

async function runAbove(trial) {
  const expected = await trial.expected();
  const { index, line } = choosePiece(trial, expected);
  await checkRun(trial, expected, 0, index, trial.editor.session.runAbove(line));
}

async function runAll(trial, manner) {
  const { session, shown } = trial.editor;
  const expected = await trial.expected();
  await checkRun(trial, expected, 0, shown.pieces.length, session.runAll(manner));
}

async function runStale(trial) {
  const { editor } = trial;
  const expected = await trial.expected();
  const isDue = ({ state }) => state !== "fresh" && state !== "unverified";
  const due = editor.views().flatMap((view, index) => (isDue(view) ? index : []));
  const error = await editor.session.runStale();
  trial.counts.runs++;
  // It makes several passes, and each sees the files that the last one wrote.
  if (expected.hasFailed || (await trial.expected()) !== expected) return;
  assert.ifError(error);
  for (const index of due) trial.checkPiece(index, expected);
}

/** Selects from some line of a chunk to its end, which must print the end of the chunk's output. */
async function runSelection(trial) {
  const { editor, random, story } = trial;
  const { pieces } = await trial.expected();
  const isPlain = ({ engine, options, code }) => !engine && !options && code?.length > 0;
  const index = random.pick(
    editor.shown.pieces.slice(0, pieces.length).flatMap((piece, at) => (isPlain(piece) ? at : [])),
  );
  const { code } = editor.views()[index].block;
  const first = random.below(code.length);
  story.push(`(piece ${index}, from line ${first})`);
  const { offset, text } = code.at(-1);
  const span = { file: editor.file, start: code[first].offset, end: offset + text.length };
  const { session } = editor;
  const { output, error } = await session.runSelection(findSelectedCode(session.notebook, span));
  assert.ifError(error);
  const printed = (markdown) => markdown.match(/(?<=^#[#\d] ).*/gm) ?? [];
  const [actual, whole] = [printed(output.markdown), printed(pieces[index])];
  assert.deepEqual(actual, first === 0 ? whole : whole.slice(whole.length - actual.length));
  trial.counts.runs++;
  trial.counts.checked++;
}

/** Stops a run soon after a piece has started. Where exactly is up to the machine. */
async function interrupt(trial) {
  const { editor, random } = trial;
  const { session } = editor;
  const expected = await trial.expected();
  const { index } = choosePiece(trial, expected);
  const delay = random.below(40);
  let listener;
  const reached = new Promise((resolve) => {
    listener = session.onChange(() => editor.views()[index].state === "running" && resolve());
  });
  const running = session.runAll({ ignoringCache: true });
  await Promise.race([reached.then(() => sleep(delay)), running]);
  listener.dispose();
  session.interrupt();
  const error = await running;
  trial.counts.runs++;
  if (!(error instanceof Interrupted) && !expected.hasFailed) assert.ifError(error);
}

/** Builds the notebook as saved, on the cache that the session uses. */
async function build(trial, mode) {
  const { editor, counts } = trial;
  const fresh = await trial.expected(editor.saved);
  const built = await knitNotebook(editor.file, { target: "md", mode });
  counts.builds++;
  for (const status of ["cached", "ran"])
    counts[status] += built.chunks.filter((report) => report.status === status).length;
  if (fresh.hasFailed) {
    counts.failing++;
    return assert.ok(built.error, "a fresh knit fails");
  }
  assert.ifError(built.error);
  const cut = (markdown) => markdown.trimEnd().split(SEPARATOR.trim());
  assert.deepEqual(cut(built.markdown), cut(fresh.markdown));
  assert.deepEqual(encodeFigures(built.figures), fresh.figures);
  assert.deepEqual(readFiles(editor.project, "out"), fresh.written);
  for (const piece of editor.saved.pieces) trial.noteChecked(piece);
}
