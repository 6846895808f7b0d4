// After any edit, and whatever is done in the editor, the cache gives what a fresh knit gives.
//
// SELVAGE_PROPERTY_SEED       the first notebook's seed; each further notebook takes the next
// SELVAGE_PROPERTY_NOTEBOOKS  how many notebooks; by default, enough to use every theme
// SELVAGE_PROPERTY_EDITS      how many edits to each
// SELVAGE_R=embedded          run on the embedded R
import assert from "node:assert/strict";
import { test } from "node:test";
import { Generator } from "./property/generator";
import { OPERATIONS } from "./property/operations";
import { deal, makeRandom } from "./property/random";
import { renderNotebook, SEPARATOR } from "./property/render";
import { themeNames } from "./property/themes";
import { Trial } from "./property/trial";

/** A few themes for each notebook make long chains likelier than all of them would. */
const THEMES_EACH = 4;
/** These follow every edit, with a few of the others in turn. */
const USUAL = ["build", "run a chunk"];
const OTHERS = Object.keys(OPERATIONS).filter((name) => !USUAL.includes(name));
const OTHERS_EACH = 2;

const setting = (name, usual) => Number(process.env[`SELVAGE_PROPERTY_${name}`] ?? usual);
const isDefault = !Object.keys(process.env).some((name) => name.startsWith("SELVAGE_PROPERTY_"));
const isEmbedded = process.env.SELVAGE_R === "embedded";
const themes = themeNames(isEmbedded);
const firstSeed = setting("SEED", 1);
const notebooks = setting("NOTEBOOKS", Math.ceil(themes.length / THEMES_EACH));
const edits = setting("EDITS", 3);

const covered = { topics: new Set(), operations: new Set(), savings: new Set() };
const totals = {};

for (let seed = firstSeed; seed < firstSeed + notebooks; seed++) {
  const own = [...new Set(deal("themes", themes, (seed - 1) * THEMES_EACH, THEMES_EACH))];

  test(`seed ${seed}: ${own.join("; ")}`, async (context) => {
    const random = makeRandom(String(seed));
    const generator = new Generator(random, own, isEmbedded);
    const trial = new Trial(random, isEmbedded);
    const { editor, story, counts } = trial;
    const count = edits * OTHERS_EACH;
    const operations = deal("operations", OTHERS, (seed - 1) * count, count);
    let fresh = 0;

    async function perform(name) {
      story.push(name);
      await OPERATIONS[name](trial);
      covered.operations.add(name);
      fresh += await trial.checkFresh();
      trial.checkNoFalseAlarm();
    }

    async function edit() {
      story.push(generator.edit({ isBroken: (await trial.expected()).hasFailed }));
      if (random.chance(0.3)) story.push(generator.edit({ isBroken: false }));
      const isSaved = random.chance(0.6);
      if (!isSaved) story.push("(unsaved)");
      editor.edit(generator.version, { isSaved });
      covered.savings.add(isSaved);
      counts.edits++;
      await trial.checkFresh();
    }

    editor.edit(generator.version, { isSaved: true });
    await editor.open();
    try {
      await perform("build");
      if (random.chance(0.7)) await perform("run all");
      while (operations.length > 0) {
        await edit();
        for (const name of random.shuffle([...USUAL, ...operations.splice(0, OTHERS_EACH)]))
          await perform(name);
      }
    } catch (error) {
      const text = renderNotebook(editor.shown).replaceAll(SEPARATOR, "");
      context.diagnostic(`${story.join("; ")}\n${text}`);
      throw error;
    } finally {
      await editor.close();
      context.diagnostic(JSON.stringify(counts));
      for (const topic of trial.topics) covered.topics.add(topic);
      for (const [name, number] of Object.entries({ notebooks: 1, ...counts, fresh }))
        totals[name] = (totals[name] ?? 0) + number;
    }
  });
}

test("the notebooks covered what they should", (context) => {
  context.diagnostic(JSON.stringify(totals));
  assert.ok(totals.fresh > 0, "something was shown as fresh");
  if (!isDefault) return;
  const topics = themes.flatMap((theme) => [`${theme} changes`, `${theme} shows`]);
  assert.deepEqual(covered, {
    topics: new Set(topics),
    operations: new Set(Object.keys(OPERATIONS)),
    savings: new Set([true, false]),
  });
});
