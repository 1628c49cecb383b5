// Lends the same workers to one small check after another, since starting a worker takes longer than most of them.

import type { FromWorker } from "../worker/protocol";
import type { Host, Thread } from "./host";

/** A worker's memory never shrinks, so one that has worked this long is replaced. */
const LONGEST_USE_MS = 2000;

interface Worker {
  thread: Thread;
  usedMs: number;
  borrower?: { receive(message: FromWorker): void; crashed(reason: string): void };
}

export class HostWithPool implements Host {
  readonly #idle = new Set<Worker>();
  #isClosed = false;

  constructor(private readonly host: Host) {}

  module(): Promise<WebAssembly.Module> {
    return this.host.module();
  }

  spawn(receive: (message: FromWorker) => void, crashed: (reason: string) => void): Thread {
    const [worker = this.#start()] = this.#idle;
    this.#idle.delete(worker);
    const borrowedAt = performance.now();
    let unanswered = 0;
    /** A worker that was stopped or has crashed would spoil the next check. */
    let isSpoilt = false;
    worker.borrower = {
      receive(message) {
        if (message.kind === "result" || message.kind === "refused") unanswered--;
        isSpoilt ||= message.kind === "crashed";
        receive(message);
      },
      crashed(reason) {
        isSpoilt = true;
        crashed(reason);
      },
    };
    return {
      post(message) {
        if (message.kind === "call") unanswered++;
        isSpoilt ||= message.kind === "control" || message.kind === "ports";
        worker.thread.post(message);
      },
      terminate: () => {
        worker.borrower = undefined;
        worker.usedMs += performance.now() - borrowedAt;
        if (isSpoilt || unanswered > 0 || worker.usedMs > LONGEST_USE_MS || this.#isClosed) worker.thread.terminate();
        else this.#idle.add(worker);
      },
    };
  }

  /** Ends the idle workers now, and the others when they are given back. */
  close(): void {
    this.#isClosed = true;
    for (const { thread } of this.#idle) thread.terminate();
    this.#idle.clear();
  }

  #start(): Worker {
    const crashed = (reason: string) => {
      if (this.#idle.delete(worker)) worker.thread.terminate();
      worker.borrower?.crashed(reason);
    };
    const worker: Worker = {
      thread: this.host.spawn((message) => worker.borrower?.receive(message), crashed),
      usedMs: 0,
    };
    return worker;
  }
}
