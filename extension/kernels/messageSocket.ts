import { randomBytes } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import type { RValue } from "./rConnection";
import { serialize, unserialize } from "./rSerialization";

/** The host's end of r/host/host.R: a loopback port that listens only to whoever has the token. */
export class MessageSocket {
  readonly token = randomBytes(16).toString("hex");
  private readonly server = net.createServer({ noDelay: true }, (socket) => this.admit(socket));
  private readonly sockets = new Set<net.Socket>();
  private peer?: net.Socket;
  private port = 0;
  private isClosed = false;
  private unsent: Buffer[] = [];

  constructor(private readonly onMessage: (message: RValue) => void) {}

  async listen(): Promise<number> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return (this.port = (this.server.address() as net.AddressInfo).port);
  }

  send(message: RValue): void {
    const body = serialize(message);
    const length = Buffer.alloc(4);
    length.writeInt32BE(body.length);
    const frame = Buffer.concat([length, body]);
    if (this.peer) this.peer.write(frame);
    else this.unsent.push(frame);
  }

  close(): void {
    this.isClosed = true;
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private admit(socket: net.Socket): void {
    this.sockets.add(socket);
    socket.on("close", () => this.sockets.delete(socket));
    // The end of the process is what gets reported.
    socket.on("error", () => socket.destroy());
    let expecting: "token" | "length" | "body" = "token";
    let size = this.token.length;
    let parts: Buffer[] = [];
    let received = 0;
    socket.on("data", (data: Buffer) => {
      parts.push(data);
      received += data.length;
      while (received >= size) {
        const all = Buffer.concat(parts);
        const piece = all.subarray(0, size);
        parts = [all.subarray(size)];
        received -= size;
        if (expecting === "length") {
          [expecting, size] = ["body", piece.readInt32BE()];
          continue;
        }
        if (expecting === "body") this.onMessage(unserialize(piece));
        else if (piece.toString() === this.token) this.adopt(socket);
        else return void socket.destroy();
        [expecting, size] = ["length", 4];
      }
    });
  }

  private adopt(socket: net.Socket): void {
    this.peer = socket;
    // Editors offer to forward a listening port, so it opens again only if R must reconnect.
    this.server.close();
    socket.once("close", () => {
      this.peer = undefined;
      if (!this.isClosed)
        this.server.on("error", () => this.close()).listen(this.port, "127.0.0.1");
    });
    for (const frame of this.unsent.splice(0)) socket.write(frame);
  }
}
