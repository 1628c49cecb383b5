// Keeps one fresh worker ready, so that a check need not wait for one to start.

import type { FromWorker } from "../worker/protocol";
import type { Host, Thread } from "./host";

interface Spare {
  thread: Thread;
  receive?(message: FromWorker): void;
  crashed(reason: string): void;
}

export class HostWithSpare implements Host {
  #spare?: Spare;

  constructor(private readonly host: Host) {}

  module(): Promise<WebAssembly.Module> {
    return this.host.module();
  }

  /** Starts the spare, unless there is one. What goes wrong is left for the next check to find and report. */
  async prepare(): Promise<void> {
    try {
      const module = await this.module();
      if (this.#spare) return;
      const spare: Spare = {
        thread: this.host.spawn(
          (message) => spare.receive?.(message),
          (reason) => spare.crashed(reason),
        ),
        crashed: () => {
          spare.thread.terminate();
          if (this.#spare === spare) this.#spare = undefined;
        },
      };
      spare.thread.post({ kind: "module", module });
      this.#spare = spare;
    } catch {
      this.#spare = undefined;
    }
  }

  spawn(receive: (message: FromWorker) => void, crashed: (reason: string) => void): Thread {
    const spare = this.#spare;
    this.#spare = undefined;
    return spare ? Object.assign(spare, { receive, crashed }).thread : this.host.spawn(receive, crashed);
  }
}
