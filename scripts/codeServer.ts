import { execFile, spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { hostEntry, hostNode, isEditorHostInstalled } from "./setup/editorHost";
import { ScriptError } from "./shell";

export interface CodeServerOptions {
  /** Holds the server's configuration, user settings and installed extensions. */
  profile: string;
  /** A folder, or a .code-workspace file. */
  folder: string;
  /** The .vsix files to install. */
  extensions: string[];
  /** User settings for a new profile. A profile in use keeps its own. */
  settings?: Record<string, unknown>;
  env?: NodeJS.ProcessEnv;
  /** Whether to turn Workspace Trust off, so that every folder is trusted. */
  trustAll?: boolean;
  /** Options for VS Code's own server, as `flag` or `flag=value`. */
  vscodeOptions?: string[];
}

export interface CodeServer {
  /** Opens the folder, after asking for the password. */
  url: string;
  password: string;
  /** Settles when the server has ended. */
  ended: Promise<unknown>;
  stop(): Promise<void>;
}

const defaultSettings = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "telemetry.telemetryLevel": "off",
};

/** Starts VS Code for a browser: on loopback, on a free port, behind a new random password. */
export async function startCodeServer(options: CodeServerOptions): Promise<CodeServer> {
  if (!isEditorHostInstalled()) {
    throw new ScriptError("code-server is not installed. `npm test` installs it.");
  }
  const password = randomBytes(16).toString("hex");
  const args = [hostEntry, ...writeProfile(options, password)];
  const env: NodeJS.ProcessEnv = { ...process.env, ...options.env, EXTENSIONS_GALLERY: "{}" };
  // These would override the password or the address, or hand the folder to another editor.
  const overrides = /^((HASHED_)?PASSWORD|PORT|CODE_SERVER_.*|VSCODE_.*|NODE_TEST_CONTEXT)$/;
  for (const name of Object.keys(env)) if (overrides.test(name)) delete env[name];

  const installs = options.extensions.flatMap((file) => ["--install-extension", file]);
  if (installs.length > 0) {
    await promisify(execFile)(hostNode, [...args, ...installs, "--force"], { env });
  }

  args.push("--disable-telemetry", "--disable-update-check", "--disable-proxy");
  if (options.trustAll) args.push("--disable-workspace-trust");
  args.push(...(options.vscodeOptions ?? []).map((option) => `--vscode-option=${option}`));
  // In a process group of its own, so that the extension host ends with it.
  const server = spawn(hostNode, args, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const ended = once(server, "exit");
  const kill = (): void => {
    try {
      if (server.pid) process.kill(-server.pid, "SIGKILL");
    } catch {
      // It has ended already.
    }
  };
  // Node skips its exit handlers when a signal ends it.
  const exit = (): void => process.exit(130);
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
  process.on("exit", kill);
  for (const signal of signals) process.on(signal, exit);

  let log = "";
  const address = await new Promise<string>((resolve, reject) => {
    const read = (data: Buffer): void => {
      log = (log + data.toString()).slice(-10_000);
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log)?.[1];
      if (found) resolve(found);
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    ended.then(() => reject(new ScriptError(`code-server did not start:\n${log}`)), reject);
  });

  const kind = options.folder.endsWith(".code-workspace") ? "workspace" : "folder";
  return {
    url: `${address}/?${kind}=${encodeURIComponent(options.folder)}`,
    password,
    ended,
    async stop() {
      kill();
      await ended;
      process.off("exit", kill);
      for (const signal of signals) process.off(signal, exit);
    },
  };
}

/** Returns the arguments that make code-server use the profile. */
function writeProfile({ profile, settings }: CodeServerOptions, password: string): string[] {
  const userData = path.join(profile, "data");
  const settingsFile = path.join(userData, "User/settings.json");
  fs.mkdirSync(path.dirname(settingsFile), { recursive: true });
  if (!fs.existsSync(settingsFile)) {
    fs.writeFileSync(settingsFile, JSON.stringify({ ...defaultSettings, ...settings }, null, 2));
  }
  const configFile = path.join(profile, "config.yaml");
  // Given a plain password, code-server runs Argon2 for every request. This one is too long to guess.
  const hash = createHash("sha256").update(password).digest("hex");
  const config = { "bind-addr": "127.0.0.1:0", auth: "password", "hashed-password": hash };
  fs.writeFileSync(configFile, JSON.stringify(config), { mode: 0o600 });
  return [
    `--config=${configFile}`,
    `--user-data-dir=${userData}`,
    `--extensions-dir=${path.join(profile, "extensions")}`,
  ];
}
