// One check in a worker of its own. The clock and the right to end the worker stay on this side.

import type { Options, Progress, Report, StopReason } from "../generated/types";
import type { CheckEvent, ModelSource } from "../worker/protocol";
import { Connection } from "./connection";
import { type Host, messageOf } from "./host";
import { interruption, type Remains } from "./stand-in";

/** The checker's options, and the ways to follow and end a check. */
export interface CheckOptions extends Partial<Options> {
  /** Called up to ten times a second, more often at first, and once at the end. */
  onProgress?: (progress: Progress) => void;
  /** Gets what the model prints. */
  onOutput?: (text: string) => void;
  /** Aborting ends the check with the verdict `incomplete`. */
  signal?: AbortSignal;
}

/** How long a worker may take to answer a stop before it is ended. */
const GRACE_MS = 250;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Leaves out what is undefined, so that it gets its default. */
export function definedOnly<T extends object>(options: T): T {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
}

/** A check in progress. */
export class Run {
  /** Never fails: a check that cannot finish is `incomplete`, and its report says why. */
  readonly report: Promise<Report>;
  readonly #connection: Connection;
  readonly #known: Pick<Remains, "outline" | "progress"> = {};
  #stopped?: StopReason;
  #limitMs = Infinity;
  #spentMs = 0;
  /** Absent while paused. */
  #runningSince? = performance.now();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(host: Host, source: ModelSource, settings: CheckOptions = {}) {
    if (typeof source !== "string" && !ArrayBuffer.isView(source)) {
      throw new TypeError("The model must be a string or a Uint8Array.");
    }
    this.#connection = new Connection(host);
    this.report = this.#finish(source, settings);
  }

  /** The rules and properties, once the model has been read. */
  get outline(): Report | undefined {
    return this.#known.outline;
  }

  get isPaused(): boolean {
    return this.#runningSince === undefined;
  }

  /** Suspends the check and its time limit. */
  pause(): void {
    this.#spentMs = this.#elapsedMs;
    this.#runningSince = undefined;
    this.#connection.control("pause");
    this.#watchLimit();
  }

  resume(): void {
    this.#runningSince ??= performance.now();
    this.#connection.control("resume");
    this.#watchLimit();
  }

  /** Ends the check, even inside a rule that never returns. */
  stop(reason: StopReason = "user"): void {
    if (this.#stopped || this.#connection.isClosed) return;
    this.#stopped = reason;
    this.#connection.control({ stop: reason });
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#connection.close(), GRACE_MS);
  }

  get #elapsedMs() {
    return this.#spentMs + (this.#runningSince === undefined ? 0 : performance.now() - this.#runningSince);
  }

  #watchLimit() {
    if (this.#stopped || this.#connection.isClosed) return;
    clearTimeout(this.#timer);
    const left = this.#limitMs - this.#elapsedMs;
    if (!this.isPaused && left <= LONGEST_TIMER_MS)
      this.#timer = setTimeout(() => this.stop("time"), Math.max(left, 0));
  }

  async #finish(source: ModelSource, { onProgress, onOutput, signal, ...options }: CheckOptions): Promise<Report> {
    const abort = () => this.stop();
    signal?.addEventListener("abort", abort);
    if (signal?.aborted) abort();
    const hear = (event: CheckEvent) => {
      switch (event.kind) {
        case "limit":
          this.#limitMs = this.#elapsedMs + event.seconds * 1000;
          return this.#watchLimit();
        case "outline":
          this.#known.outline = event.report;
          return;
        case "progress":
          this.#known.progress = event.progress;
          return onProgress?.(event.progress);
        case "output":
          return onOutput?.(event.text);
      }
    };
    try {
      return await this.#connection.call("check", { source, options: definedOnly(options) }, hear);
    } catch (error) {
      const stopped = this.#stopped ?? "failure";
      return interruption({ ...this.#known, seconds: this.#elapsedMs / 1000, stopped, cause: messageOf(error) });
    } finally {
      signal?.removeEventListener("abort", abort);
      clearTimeout(this.#timer);
      this.#connection.close();
    }
  }
}
