// Kills this process at a rename into the store: KILL_AT="before blobs 2" is before the second blob.
// eslint-disable-next-line @typescript-eslint/no-require-imports -- Node preloads it as CommonJS.
const fs = require("node:fs");
const [moment, folder, count] = process.env.KILL_AT.split(" ");
const rename = fs.renameSync;
let seen = 0;

fs.renameSync = (from, to) => {
  const isDue = to.includes(`/v1/${folder}/`) && ++seen === Number(count);
  if (!isDue || moment === "after") rename(from, to);
  if (isDue) process.kill(process.pid, "SIGKILL");
};
