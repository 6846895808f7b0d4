// A private Slurm cluster of two one-core nodes, which are this machine. It runs as the present user.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { until } from "./processes";

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** `settings` are added to slurm.conf. The commands that get `env` reach this cluster and no other. */
export async function startSlurm({ cores = 1, settings = {} } = {}) {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "selvage-slurm-"));
  const inHome = (name) => path.join(home, name);
  const [controllerPort, ...nodePorts] = await freePorts(3);
  const host = os.hostname().split(".")[0];
  const user = os.userInfo().username;
  const nodes = ["one", "two"];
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
    SelectTypeParameters: "CR_CPU",
    SchedulerParameters: "batch_sched_delay=0,sched_min_interval=0",
    SlurmdParameters: "config_overrides",
    PreemptType: "preempt/partition_prio",
    PreemptMode: "CANCEL",
    ReturnToService: 2,
    KillWait: 5,
    ...settings,
  };
  const lines = [
    ...Object.entries(general).map(([name, value]) => `${name}=${value}`),
    ...nodes.map(
      (node, index) =>
        `NodeName=${node} NodeHostname=${host} NodeAddr=127.0.0.1 Port=${nodePorts[index]} CPUs=${cores} RealMemory=8000`,
    ),
    "PartitionName=main Nodes=ALL Default=YES PriorityTier=1",
    "PartitionName=urgent Nodes=ALL PriorityTier=2",
  ];
  fs.chmodSync(home, 0o755);
  fs.writeFileSync(inHome("slurm.conf"), `${lines.join("\n")}\n`);
  fs.writeFileSync(inHome("munge.key"), randomBytes(128), { mode: 0o600 });

  const env = { SLURM_CONF: inHome("slurm.conf") };
  const whole = { ...process.env, ...env, PATH: `${process.env.PATH}:/usr/sbin` };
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
  for (const node of nodes) start("slurmd", "-D", "-N", node);
  await awaitStart(() => run("sinfo", "-h", "-N", "-p", "main", "-o", "%T") === "idle\nidle");

  return {
    env,
    run,
    async stop() {
      run("scancel", `--user=${user}`);
      await until(() => run("squeue", "-h") === "").finally(kill);
      await until(() => !daemons.some(isAlive));
      fs.rmSync(home, { recursive: true, force: true });
    },
  };
}
