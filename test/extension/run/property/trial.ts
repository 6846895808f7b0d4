// One notebook under test, and the checks that hold whatever was done to it.
import assert from "node:assert/strict";
import { hasHazard } from "../../../../extension/cache/hazards";
import { Editor } from "./editor";
import { comparable, Oracle, readFiles } from "./oracle";

export class Trial {
  readonly editor = new Editor();
  /** What was done, for the report of a failure. */
  readonly story = [];
  readonly counts = { edits: 0, builds: 0, cached: 0, ran: 0, runs: 0, checked: 0, failing: 0 };
  /** "THEME ROLE" for each piece whose output was compared. */
  readonly topics = new Set();
  private readonly oracle;

  constructor(
    readonly random,
    isEmbedded,
  ) {
    this.oracle = new Oracle(isEmbedded);
  }

  /** Ask before a run, which may write files that the notebook also reads. */
  expected(version = this.editor.shown) {
    return this.oracle.ask(this.editor.project, version);
  }

  checkPiece(index, { pieces }, message = `piece ${index}`) {
    const { output } = this.editor.views()[index];
    const shown = comparable(output?.markdown ?? "no output");
    assert.deepEqual({ [message]: shown }, { [message]: pieces[index] });
    this.noteChecked(this.editor.shown.pieces[index]);
  }

  noteChecked({ topic }) {
    this.counts.checked++;
    if (topic?.theme) this.topics.add(`${topic.theme} ${topic.role}`);
  }

  /** Gives the number of pieces that are shown as fresh. */
  async checkFresh() {
    await this.editor.session.update();
    const fresh = this.editor
      .views()
      .flatMap(({ state }, index) => (state === "fresh" ? index : []));
    if (fresh.length === 0) return 0;
    const expected = await this.expected();
    // Below a failure, a fresh knit has no output to compare with.
    for (const index of fresh.filter((each) => each <= expected.pieces.length))
      this.checkPiece(index, expected, `piece ${index}, shown as fresh`);
    return fresh.length;
  }

  /** Every notebook is deterministic, so no run may be held to have differed from the cache. */
  checkNoFalseAlarm() {
    const records = Object.values(readFiles(this.editor.project, ".selvage/v1/steps"))
      // The first line is a signature.
      .map((text) => JSON.parse(text.slice(text.indexOf("\n"))));
    assert.ok(records.length > 0, "the records were found");
    const accused = records.filter(({ hazards }) => hasHazard(hazards, "differed"));
    assert.deepEqual(
      accused.map(({ output }) => output),
      [],
      "a false alarm",
    );
  }
}
