// Answers the library's messages, on any platform.

import { initSync, type Mailbox } from "../generated/unweave";
import { explainCrash } from "./crash";
import { Exchange } from "./exchange";
import { type Handler, operations } from "./operations";
import { Pace } from "./pace";
import type { FromWorker, Operation, Ports, PortsWanted, ToWorker } from "./protocol";

interface Platform {
  post(message: FromWorker): void;
  breathe(): Promise<void>;
  cores: number;
}

/** The listener for a worker's messages. */
export function serve({ post, breathe, cores }: Platform): (message: ToWorker) => void {
  const pace = new Pace(breathe);

  /** Only the starter module has this flag. */
  let leftOut: WebAssembly.Global | undefined;
  let takePorts: ((ports: Ports) => void) | undefined;

  const crash = (error: unknown) =>
    post({ kind: "crashed", reason: explainCrash(error), lacksCode: leftOut?.value === 1 });

  function connect(id: number, workers: number): Promise<Ports> {
    if (leftOut) {
      // Ports cannot be given twice, so a worker moves to the whole module before it takes them.
      leftOut.value = 1;
      throw new Error("the starter module cannot share a check");
    }
    post({ kind: "progress", id, progress: { kind: "ports", workers } satisfies PortsWanted });
    return new Promise((resolve) => (takePorts = resolve));
  }

  async function answer(message: ToWorker) {
    if (message.kind === "module") {
      leftOut = Reflect.get(initSync({ module: message.module }), "left_out") as WebAssembly.Global | undefined;
      return;
    }
    if (message.kind === "control") return pace.obey(message.control);
    if (message.kind === "ports") return takePorts?.(message.ports);
    const { id, operation, request } = message;
    const handler = operations[operation] as Handler<Operation>;
    try {
      const tell = (progress: unknown) => post({ kind: "progress", id, progress });
      const exchangeFor = (mailbox: Mailbox) => new Exchange(mailbox, (workers) => connect(id, workers), crash);
      const result = await handler(request as never, tell, pace, { cores, exchangeFor });
      post({ kind: "result", id, result });
    } catch (error) {
      // Rust refuses a request with a string. Anything else has left the module in an unknown state.
      if (typeof error !== "string") throw error;
      post({ kind: "refused", id, reason: error });
    }
  }

  return (message) => void answer(message).catch(crash);
}
