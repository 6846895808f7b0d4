// Whether the step's processes talked to any but each other.
import os from "node:os";
import type { Hazard } from "../hazards";
import type { Program } from "./processes";

const [UNIX, IPV4, IPV6] = [1, 2, 10];

/** The display and the system's log give no answer that a result could rest on. */
const IDLE_SOCKET = /\.X11-unix|wayland-|^\/dev\/log$/;

interface Address {
  /** A port, or the path of a socket. */
  name: string;
  isLocal: boolean;
  isSocketFile?: boolean;
}

/** `hostPort` is the one on which R talks to Selvage. */
export function findNetworkUse(programs: Program[], hostPort: number): Hazard[] {
  const addresses = ({ events }: Program, wanted: "connect" | "listen"): Address[] =>
    events.flatMap(({ kind, text }) => (kind === wanted && parseAddress(text)) || []);
  const names = (wanted: "connect" | "listen"): string[] =>
    programs.flatMap((program) => addresses(program, wanted)).map(({ name }) => name);
  const [called, offered] = [names("connect"), [String(hostPort), ...names("listen")]];
  const ownHosts = ["localhost", "127.0.0.1", "::1", "0.0.0.0", os.hostname()];
  return programs.flatMap((program): Hazard[] => {
    const outside = addresses(program, "connect").filter(
      ({ name, isLocal }) => !isLocal || !offered.includes(name),
    );
    const usesNetwork =
      outside.some(({ isSocketFile }) => !isSocketFile) ||
      program.events.some(({ kind, text }) => kind === "look-up" && !ownHosts.includes(text)) ||
      addresses(program, "listen").some(
        ({ name, isSocketFile }) => !isSocketFile && !called.includes(name),
      );
    const servers = outside.filter(
      ({ name, isSocketFile }) => isSocketFile && !IDLE_SOCKET.test(name),
    );
    return [
      ...(usesNetwork ? [{ kind: "network", subject: program.name } as const] : []),
      ...servers.map(({ name }): Hazard => ({ kind: "server", subject: name })),
    ];
  });
}

/** A `struct sockaddr`. */
function parseAddress(text: string): Address | undefined {
  const bytes = Buffer.from(text, "latin1");
  const family = bytes.length >= 4 && bytes.readUInt16LE(0);
  if (family === UNIX) {
    const name = bytes.toString("utf8", 2).replace(/^\0/, "@").replace(/\0.*/s, "");
    return { name, isLocal: true, isSocketFile: true };
  }
  if (family !== IPV4 && family !== IPV6) return undefined;
  const host = family === IPV4 ? bytes.toString("hex", 4, 8) : bytes.toString("hex", 8, 24);
  const isLocal = /^((0{20}ffff)?7f.{6}|0{8}|0{31}[01])$/.test(host);
  return { name: String(bytes.readUInt16BE(2)), isLocal };
}
