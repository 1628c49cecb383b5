// Starts workers on a part of the module, which downloads sooner, and moves them to the whole when they need more.

import { messageOf } from "../text/errors";
import type { FromWorker, ToWorker } from "../worker/protocol";
import type { Host, Thread } from "./host";

/** `starter` is the module of scripts/starter-module.js. Once a worker has missed something in it, all get the whole. */
export function startingWith(starter: () => Promise<WebAssembly.Module>, host: Host): Host {
  let needsWhole = false;
  return {
    module: () => (needsWhole ? host.module() : starter()),
    spawn: (receive, crashed) => new RestartingThread(host, receive, crashed, () => (needsWhole = true)),
  };
}

/** A worker holds nothing that its calls cannot make again, so a new one only has to repeat those that are open. */
class RestartingThread implements Thread {
  /** Absent while the whole module loads. */
  #thread?: Thread;
  /** The calls without an answer, and the controls that came with them. */
  #open: ToWorker[] = [];
  #isEnded = false;

  constructor(
    private readonly host: Host,
    private readonly receive: (message: FromWorker) => void,
    private readonly crashed: (reason: string) => void,
    private readonly onRestart: () => void,
  ) {
    this.#thread = this.#spawn();
  }

  post(message: ToWorker): void {
    if (message.kind !== "module") this.#open.push(message);
    this.#thread?.post(message);
  }

  terminate(): void {
    this.#isEnded = true;
    this.#thread?.terminate();
  }

  #spawn(): Thread {
    const thread = this.host.spawn(
      (message) => {
        if (thread !== this.#thread) return;
        if (message.kind === "crashed" && message.lacksCode) {
          return void this.#restart().catch((error: unknown) => this.crashed(messageOf(error)));
        }
        if (message.kind === "result" || message.kind === "refused") {
          this.#open = this.#open.filter((it) => it.kind !== "call" || it.id !== message.id);
        }
        this.receive(message);
      },
      (reason) => thread === this.#thread && this.crashed(reason),
    );
    return thread;
  }

  async #restart() {
    this.onRestart();
    this.#thread?.terminate();
    this.#thread = undefined;
    const module = await this.host.module();
    if (this.#isEnded) return;
    const thread = this.#spawn();
    this.#thread = thread;
    thread.post({ kind: "module", module });
    for (const message of this.#open) thread.post(message);
  }
}
