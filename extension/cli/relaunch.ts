// Some of Node's options cannot be set once it runs, so the command starts again with them.
import { spawn } from "node:child_process";

/**
 * A signal to the whole group, as from Ctrl+C, reaches the command twice. The command cancels at the
 * first of each kind and dies at the second, so each is passed on as the other.
 */
const PASSED_ON = [
  ["SIGINT", "SIGTERM"],
  ["SIGTERM", "SIGINT"],
] as const;

/** Runs this command in another Node, and ends as that does. */
export function relaunch(nodeOptions: string[]): void {
  const child = spawn(
    process.execPath,
    [...process.execArgv, ...nodeOptions, ...process.argv.slice(1)],
    { stdio: ["inherit", "inherit", "inherit", "ipc"] },
  );
  let received: NodeJS.Signals | undefined;
  for (const [signal, other] of PASSED_ON) {
    process.once(signal, () => {
      received = signal;
      child.kill(other);
    });
  }
  child.on("error", ({ message }) => {
    console.error(`Node could not be started again with ${nodeOptions.join(" ")}: ${message}`);
    process.exit(1);
  });
  child.on("exit", (status, signal) => {
    for (const [name] of PASSED_ON) process.removeAllListeners(name);
    process.exitCode = status ?? 1;
    if (signal) process.kill(process.pid, received ?? signal);
  });
}

/** For the relaunched command: whoever kills the first process means this one. */
export function endWithLauncher(): void {
  if (!process.channel) return;
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  process.channel.unref();
}
