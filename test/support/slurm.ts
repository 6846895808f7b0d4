// A private Slurm cluster whose nodes are all this machine. It runs as the present user.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { until } from "./processes";
import { chunk, makeProject } from "./project";

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

const home = makeProject().root;

/** The commands that get this reach the private cluster, and no other. */
export const slurmEnv = { SLURM_CONF: path.join(home, "slurm.conf") };

/** `nodes` gives each node's cores. Those in `spare` are only in the partitions `spare` and `urgent`. */
export async function startSlurm({ nodes = { one: 1, two: 1 }, spare = [] } = {}) {
  const inHome = (name) => path.join(home, name);
  const names = Object.keys(nodes);
  const [controllerPort, ...nodePorts] = await freePorts(names.length + 1);
  const host = os.hostname().split(".")[0];
  const user = os.userInfo().username;
  const general = {
    ClusterName: "tests",
    SlurmctldHost: `${host}(127.0.0.1)`,
    SlurmctldPort: controllerPort,
    CommunicationParameters: "NoCtldInAddrAny,NoInAddrAny",
    SlurmUser: user,
    SlurmdUser: user,
    AuthInfo: `socket=${inHome("munge.socket")}`,
    StateSaveLocation: inHome("state"),
    SlurmctldPidFile: inHome("controller.pid"),
    SlurmdPidFile: inHome("%n.pid"),
    SlurmdSpoolDir: inHome("spool-%n"),
    MailProg: "/bin/true",
    ProctrackType: "proctrack/linuxproc",
    SelectType: "select/cons_tres",
    SelectTypeParameters: "CR_CPU_Memory",
    DefMemPerCPU: 2000,
    SchedulerParameters: "batch_sched_delay=0,sched_min_interval=0",
    SlurmdParameters: "config_overrides",
    PreemptType: "preempt/partition_prio",
    PreemptMode: "CANCEL",
    ReturnToService: 2,
    KillWait: 5,
    // Memory is sampled only for a job that asks with --acctg-freq.
    JobAcctGatherType: "jobacct_gather/linux",
    JobAcctGatherParams: "OverMemoryKill",
  };
  const lines = [
    ...Object.entries(general).map(([name, value]) => `${name}=${value}`),
    ...names.map(
      (node, index) =>
        `NodeName=${node} NodeHostname=${host} NodeAddr=127.0.0.1 Port=${nodePorts[index]} CPUs=${nodes[node]} RealMemory=${2000 * nodes[node]}`,
    ),
    `PartitionName=main Nodes=${names.filter((node) => !spare.includes(node))} Default=YES`,
    ...(spare.length > 0 ? ["spare", "urgent"] : []).map(
      (name, index) => `PartitionName=${name} Nodes=${spare} PriorityTier=${index + 1}`,
    ),
  ];
  fs.chmodSync(home, 0o755);
  fs.writeFileSync(inHome("slurm.conf"), `${lines.join("\n")}\n`);
  fs.writeFileSync(inHome("munge.key"), randomBytes(128), { mode: 0o600 });

  const whole = { ...process.env, ...slurmEnv, PATH: `${process.env.PATH}:/usr/sbin` };
  const log = fs.openSync(inHome("log"), "a");
  const daemons = [];
  const start = (program, ...args) =>
    daemons.push(spawn(program, args, { env: whole, stdio: ["ignore", log, log] }));
  const run = (program, ...args) =>
    execFileSync(program, args, { env: whole, encoding: "utf8", stdio: "pipe" }).trim();
  const isAlive = (daemon) => daemon.exitCode === null && daemon.signalCode === null;
  const kill = () => daemons.forEach((daemon) => daemon.kill("SIGKILL"));
  process.once("exit", kill);
  const awaitStart = (condition) =>
    until(() => {
      if (daemons.every(isAlive)) return condition();
      kill();
      throw new Error(`Slurm did not start:\n${fs.readFileSync(inHome("log"), "utf8")}`);
    });

  start(
    "munged",
    ...["--foreground", "--force", `--key-file=${inHome("munge.key")}`],
    ...[`--socket=${inHome("munge.socket")}`, `--pid-file=${inHome("munge.pid")}`],
    `--seed-file=${inHome("munge.seed")}`,
  );
  await awaitStart(() => fs.existsSync(inHome("munge.socket")));
  start("slurmctld", "-D");
  await awaitStart(() => fs.readFileSync(inHome("log"), "utf8").includes("Running as primary"));
  for (const node of names) start("slurmd", "-D", "-N", node);
  await awaitStart(() => /^(idle\s*)+$/.test(run("sinfo", "-h", "-N", "-o", "%T")));

  return {
    run,
    async stop() {
      run("scancel", `--user=${user}`);
      await until(() => run("squeue", "-h") === "").finally(kill);
      await until(() => !daemons.some(isAlive));
    },
  };
}

/** A chunk that notes `name` in started.txt, and then waits for the file `gate`. It needs no R. */
export const gated = (name, gate = "go") =>
  chunk(
    `node wait-${name}`,
    'const fs = require("fs");',
    `fs.appendFileSync("started.txt", "${name}\\n");`,
    `while (!fs.existsSync("${gate}")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);`,
  );
