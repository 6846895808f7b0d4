import { listWorkingFiles } from "./files";
import { announce, ScriptError } from "./shell";
import { runTestFile, type FileResult } from "./testProcess";
import { opensEditor, runQueue } from "./testQueue";
import { Timings } from "./timings";

export function listTests(): string[] {
  return listWorkingFiles().filter((file) => /^test\/.*\.test\.ts$/.test(file));
}

/** A starved browser can lose a click, so a file or suite that drives one gets a second try, by itself. */
export async function runTests(files: string[]): Promise<void> {
  announce(`Running ${files.length} test files`);
  const timings = new Timings();
  const results: FileResult[] = [];
  await runQueue(files, async (file) => {
    const isLive = files.length === 1;
    const result = await timings.measure(file, () => runTestFile(file, { isLive }));
    results.push(result);
    if (isLive) return;
    console.log(`\n[${results.length}/${files.length}] ${file}\n${result.output.trimEnd()}`);
  });

  for (const { file, failedIn, output } of results)
    if (failedIn.length > 0 && output) console.log(`\nFailed: ${file}\n${output}`);
  announce(`The slowest files:\n${timings.describe(25)}`);
  announce(`${results.reduce((sum, { passed }) => sum + passed, 0)} tests passed`);

  const failed = results.flatMap(({ failedIn }) => failedIn);
  if (!failed.every(opensEditor)) throw new ScriptError(`Tests failed in ${failed.join(", ")}`);
  for (const file of failed) {
    announce(`Only tests in the browser failed. Trying ${file} once more`);
    const { failedIn } = await runTestFile(file, { isLive: true });
    if (failedIn.length > 0) throw new ScriptError(`Tests failed again in ${file}`);
  }
}
