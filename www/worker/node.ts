// The worker's entry in Node.

import { availableParallelism } from "node:os";
import { parentPort } from "node:worker_threads";
import { serve } from "./serve";

const receive = serve({
  post: (message) => parentPort?.postMessage(message),
  breathe: () => new Promise(setImmediate),
  cores: availableParallelism(),
});
parentPort?.on("message", receive);
