// The program that holds the embedded R. Its main thread talks to the host; R runs in a worker.
import v8 from "node:v8";
import { isMainThread, workerData } from "node:worker_threads";
import { serveHost } from "./serve";
import { runWorker, type WorkerSettings } from "./worker";

// V8 would spend much of a short run optimising code that R uses only as it starts.
if (isMainThread) {
  v8.setFlagsFromString("--wasm-tiering-budget=100000000");
  serveHost();
} else runWorker(workerData as WorkerSettings);
