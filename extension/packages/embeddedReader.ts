// A program that runs r/main.R in the embedded R, for the packages that come with it.
import fs from "node:fs";
import path from "node:path";
import { WebR } from "webr";
import { assetPath } from "../../server/base/assets";

async function answer(): Promise<void> {
  const { SELVAGE_SCRIPTS: scripts = "", SELVAGE_ANSWER: file = "" } = process.env;
  const question = Object.entries(process.env).filter(([name]) => name.startsWith("SELVAGE_"));
  const inside = { SELVAGE_SCRIPTS: "/tmp", SELVAGE_ANSWER: "/tmp/answer.json" };
  const webR = new WebR({
    baseUrl: assetPath("webr") + path.sep,
    REnv: { ...Object.fromEntries(question), ...inside, R_ENABLE_JIT: "0" },
  });
  await webR.init();
  for (const name of fs.readdirSync(scripts)) {
    await webR.FS.writeFile(`/tmp/${name}`, fs.readFileSync(path.join(scripts, name)));
  }
  await webR.evalRVoid('source("/tmp/start.R")');
  fs.writeFileSync(file, await webR.FS.readFile(inside.SELVAGE_ANSWER));
}

answer().then(
  () => process.exit(0),
  (error: unknown) => {
    console.error(String(error));
    process.exit(1);
  },
);
