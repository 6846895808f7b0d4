// The program that holds the embedded R. Its main thread talks to the host; R runs in a worker.
import { isMainThread, workerData } from "node:worker_threads";
import { serveHost } from "./serve";
import { runWorker, type WorkerSettings } from "./worker";

if (isMainThread) serveHost();
else runWorker(workerData as WorkerSettings);
