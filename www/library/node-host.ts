// Workers and the module, in Node.

import { readFileSync } from "node:fs";
import { type Transferable, Worker } from "node:worker_threads";
import { transferredWith } from "../worker/protocol";
import { type Host, once } from "./host";

const beside = (name: string) => new URL(name, import.meta.url);

export const nodeHost: Host = {
  module: once(async () => new WebAssembly.Module(readFileSync(beside("unweave.wasm")))),

  spawn(receive, crashed) {
    // Flags such as --input-type belong to the caller's script, and would keep the worker from starting.
    const worker = new Worker(beside("worker.js"), { execArgv: [], resourceLimits: { stackSizeMb: 32 } });
    worker.on("message", receive);
    worker.on("error", (error) => crashed(error.message));
    worker.on("exit", () => crashed("the worker ended"));
    return {
      post: (message) => worker.postMessage(message, transferredWith(message) as unknown as Transferable[]),
      terminate: () => void worker.terminate(),
    };
  },
};
