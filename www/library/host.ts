// What the library needs from a platform.

import type { FromWorker, ToWorker } from "../worker/protocol";

/** A running worker. */
export interface Thread {
  post(message: ToWorker): void;
  terminate(): void;
}

/** A browser, or Node. */
export interface Host {
  /** The checker, compiled once and shared by all workers. */
  module(): Promise<WebAssembly.Module>;
  spawn(receive: (message: FromWorker) => void, crashed: (reason: string) => void): Thread;
}

/** Remembers a promise, unless it fails: then the next call tries again. */
export function once<T>(start: () => Promise<T>): () => Promise<T> {
  let promise: Promise<T> | undefined;
  return () =>
    (promise ??= start().catch((error: unknown) => {
      promise = undefined;
      throw error;
    }));
}
