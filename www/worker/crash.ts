// Says why a worker crashed. Each JavaScript engine has its own words for a trap and for a full stack.

import { messageOf } from "../text/errors";

export function explainCrash(error: unknown): string {
  const message = messageOf(error);
  // Panics have a message of their own, so a bare trap is a failed allocation.
  if (error instanceof WebAssembly.RuntimeError && /unreachable/i.test(message)) return "it ran out of memory";
  return /call stack|too much recursion/i.test(message) ? "the model nests too deeply for this host's stack" : message;
}
