// Runs webR's worker, with the changes that make it behave as a batch R on the host's files.
import { createRequire } from "node:module";
import { StringDecoder } from "node:string_decoder";
import { parentPort } from "node:worker_threads";
import { assetPath } from "../../../server/base/assets";
import { mountHost, type VirtualFiles } from "./mounts";

export interface WorkerSettings {
  /** One shared cell, which is 1 while an interrupt waits. */
  interruption: Int32Array;
}

interface Stream {
  stream_ops: {
    write(stream: Stream, heap: Int8Array, offset: number, length: number): number;
  };
}

/** The part of webR's Emscripten module that is used here. */
interface RModule {
  FS: VirtualFiles & { getStream(descriptor: number): Stream };
  webr: { handleEvents: () => void };
  onRuntimeInitialized: () => void;
  print(text: string): void;
  _Rf_onintr(): void;
}

export function runWorker(settings: WorkerSettings): void {
  createRequire(__filename)(assetPath("webr", "webr-worker.js"));
  // webR's own listener has made the module by now, and loads R only after this one.
  parentPort?.once("message", () => {
    const module = (globalThis as unknown as { Module: RModule }).Module;
    const start = module.onRuntimeInitialized;
    module.onRuntimeInitialized = () => {
      mountHost(module.FS);
      module.FS.chdir("/");
      streamConsole(module);
      start();
    };
    // webR's own interrupt can drop a request, or hit the one after that which it was meant for.
    const { handleEvents } = module.webr;
    module.webr.handleEvents = () => {
      if (Atomics.exchange(settings.interruption, 0, 0)) module._Rf_onintr();
      handleEvents();
    };
  });
}

/** Emscripten would hold text back until its line ends. */
function streamConsole(module: RModule): void {
  for (const descriptor of [1, 2]) {
    const stream = module.FS.getStream(descriptor);
    const decoder = new StringDecoder();
    stream.stream_ops = {
      ...stream.stream_ops,
      write(_stream, heap, offset, length) {
        const text = decoder.write(Buffer.from(heap.buffer, heap.byteOffset + offset, length));
        if (text) module.print(text);
        return length;
      },
    };
  }
}
