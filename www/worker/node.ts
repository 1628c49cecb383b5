// The worker's entry in Node.

import { parentPort } from "node:worker_threads";
import { serve } from "./serve";

const port = parentPort;
port?.on("message", serve({ post: (message) => port.postMessage(message), breathe: () => new Promise(setImmediate) }));
