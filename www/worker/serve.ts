// Answers the library's messages, on any platform.

import { initSync } from "../generated/unweave";
import { explainCrash } from "./crash";
import { type Handler, operations } from "./operations";
import { Pace } from "./pace";
import type { FromWorker, Operation, ToWorker } from "./protocol";

interface Platform {
  post(message: FromWorker): void;
  breathe(): Promise<void>;
}

/** The listener for a worker's messages. */
export function serve({ post, breathe }: Platform): (message: ToWorker) => void {
  const pace = new Pace(breathe);

  /** Only the starter module has this flag. */
  let leftOut: WebAssembly.Global | undefined;

  async function answer(message: ToWorker) {
    if (message.kind === "module") {
      leftOut = Reflect.get(initSync({ module: message.module }), "left_out") as WebAssembly.Global | undefined;
      return;
    }
    if (message.kind === "control") return pace.obey(message.control);
    const { id, operation, request } = message;
    const handler = operations[operation] as Handler<Operation>;
    try {
      const result = await handler(request as never, (progress) => post({ kind: "progress", id, progress }), pace);
      post({ kind: "result", id, result });
    } catch (error) {
      // Rust refuses a request with a string. Anything else has left the module in an unknown state.
      if (typeof error !== "string") throw error;
      post({ kind: "refused", id, reason: error });
    }
  }

  return (message) =>
    void answer(message).catch((error: unknown) =>
      post({ kind: "crashed", reason: explainCrash(error), lacksCode: leftOut?.value === 1 }),
    );
}
