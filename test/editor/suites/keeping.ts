import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

test("a slow chunk that always reruns is offered cache=TRUE, and is then Kept", async () => {
  const project = makeProject({
    "keep.Rmd": chunk(
      "r fit",
      "started <- Sys.time()",
      'Sys.sleep(scan("wait.txt", quiet = TRUE))',
    ),
    "wait.txt": "10.1\n",
  });
  const { user } = await openInSharedEditor(project.root);
  await user.open("keep.Rmd");
  await user.lens("Run chunk").click();
  await user.lens("Keep result").click();
  await user.mark("{r fit, cache=TRUE}", /^Stale/);
  project.write("wait.txt", "0\n");
  await user.command("Selvage: Run all");
  await user.mark("{r fit, cache=TRUE}", /^Kept/);
  await user.goToLine(1);
  await user.hover(/Kept.*cache=TRUE keeps it, though it reads the clock/s);
});
