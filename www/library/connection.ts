// Calls into one worker.

import { messageOf } from "../text/errors";
import type { Control, FromWorker, Operation, Operations, Ports } from "../worker/protocol";
import { type Host, type Thread } from "./host";

interface Call {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  onProgress?: (progress: never) => void;
}

/** The worker is gone, through no fault of the request. */
export class WorkerError extends Error {
  constructor(readonly reason: string) {
    super(`The checker failed: ${reason}.`);
  }
}

/** The request was wrong, and the worker goes on. */
export class Refusal extends Error {}

/** A worker that starts at once. When it crashes or is closed, every call fails, now and later. */
export class Connection {
  readonly #calls = new Map<number, Call>();
  /** Settles once the worker has its module, or never will. */
  readonly ready: Promise<void>;
  #thread?: Thread;
  #ending?: Error;
  #nextId = 0;

  constructor(host: Host) {
    this.ready = this.#start(host).catch((error: unknown) => this.close(messageOf(error)));
  }

  async #start(host: Host) {
    // The worker boots while the module compiles.
    const thread = host.spawn(
      (message) => this.#receive(message),
      (reason) => this.close(reason),
    );
    this.#thread = thread;
    thread.post({ kind: "module", module: await host.module() });
  }

  get isClosed(): boolean {
    return this.#ending !== undefined;
  }

  call<Name extends Operation>(
    operation: Name,
    request: Operations[Name]["request"],
    onProgress?: (progress: Operations[Name]["progress"]) => void,
  ): Promise<Operations[Name]["result"]> {
    return new Promise((resolve, reject) => {
      if (this.#ending) return reject(this.#ending);
      const id = this.#nextId++;
      this.#calls.set(id, { resolve: resolve as Call["resolve"], reject, onProgress });
      this.ready
        .then(() => this.#thread?.post({ kind: "call", id, operation, request }))
        .catch((error: unknown) => this.close(messageOf(error)));
    });
  }

  /** Steers the long operation in progress, as soon as it is between two slices of work. */
  control(control: Control): void {
    void this.ready.then(() => this.#thread?.post({ kind: "control", control }));
  }

  /** Gives the worker the ports that it has asked for. */
  connect(ports: Ports): void {
    this.#thread?.post({ kind: "ports", ports });
  }

  /** Ends the worker, whatever it is doing, which also gives its memory back. */
  close(reason = "it was closed"): void {
    if (this.#ending) return;
    this.#ending = new WorkerError(reason);
    this.#thread?.terminate();
    this.#thread = undefined;
    for (const call of this.#calls.values()) call.reject(this.#ending);
    this.#calls.clear();
  }

  #receive(message: FromWorker) {
    if (message.kind === "crashed") return this.close(message.reason);
    const call = this.#calls.get(message.id);
    if (message.kind === "progress") {
      try {
        return call?.onProgress?.(message.progress as never);
      } catch (error) {
        return call?.reject(error);
      }
    }
    this.#calls.delete(message.id);
    if (message.kind === "result") call?.resolve(message.result);
    else call?.reject(new Refusal(message.reason));
  }
}
