// Preloaded into a measured process: reports its CPU time and peak memory to a file on SIGUSR2.
import fs from "node:fs";

process.on("SIGUSR2", () => {
  const file = process.env.SELVAGE_BENCH_USAGE;
  fs.writeFileSync(`${file}.part`, JSON.stringify(process.resourceUsage()));
  fs.renameSync(`${file}.part`, file);
});
