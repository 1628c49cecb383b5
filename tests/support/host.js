// The checker in this thread. Starting a worker for each of some hundred checks would take most of a test's time.

import { readFileSync } from "node:fs";
import { once } from "../../www/library/host";
import { serve } from "../../www/worker/serve";
import { inProject } from "./files.js";

export const host = {
  module: once(() => WebAssembly.compile(readFileSync(inProject("www/generated/unweave_bg.wasm")))),
  spawn: (post) => ({ post: serve({ post, breathe: () => new Promise(setImmediate), cores: 1 }), terminate() {} }),
};
