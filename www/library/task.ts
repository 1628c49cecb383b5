// Long work in a worker of its own. The clock and the right to end the worker stay on this side.

import type { StopReason } from "../generated/types";
import { suggestion } from "../text/suggestion";
import type { Control, ModelRequest, Operations } from "../worker/protocol";
import { Connection, Refusal } from "./connection";
import type { Host } from "./host";
import { Team } from "./team";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Leaves out what is undefined, so that it gets its default. */
export function definedOnly<T extends object>(options: T): T {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
}

/** A misspelt callback cannot be sent to the worker, which judges all other options. */
function refuseCallbacks(options: object) {
  const [name] = Object.entries(options).find(([, value]) => typeof value === "function") ?? [];
  if (!name) return;
  throw new Refusal(
    `No option "${name}" takes a function.${suggestion(
      name,
      ["onProgress", "onOutput", "onSteps"].filter((it) => it !== name),
    )}`,
  );
}

export class Task {
  readonly #connection: Connection;
  #team?: Team;
  #stopped?: StopReason;
  #limitMs = Infinity;
  #spentMs = 0;
  /** Absent while paused. */
  #runningSince? = performance.now();
  #timer?: ReturnType<typeof setTimeout>;

  /** @param graceMs How long the worker may take to answer a stop before it is ended. */
  constructor(
    private readonly host: Host,
    private readonly graceMs: number,
  ) {
    this.#connection = new Connection(host);
  }

  get isPaused(): boolean {
    return this.#runningSince === undefined;
  }

  /** Suspends the work and its time limit. */
  pause(): void {
    this.#spentMs = this.elapsedMs;
    this.#runningSince = undefined;
    this.#controlAll("pause");
    this.#watchLimit();
  }

  resume(): void {
    this.#runningSince ??= performance.now();
    this.#controlAll("resume");
    this.#watchLimit();
  }

  /** Ends the work, even inside a rule that never returns. */
  stop(reason: StopReason = "user"): void {
    if (this.#stopped || this.#connection.isClosed) return;
    this.#stopped = reason;
    this.#connection.control({ stop: reason });
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#connection.close("it was stopped"), this.graceMs);
  }

  protected get stopped(): StopReason | undefined {
    return this.#stopped;
  }

  protected get elapsedMs(): number {
    return this.#spentMs + (this.#runningSince === undefined ? 0 : performance.now() - this.#runningSince);
  }

  /** Does the task's one operation, and then ends the worker. */
  protected async perform<Name extends "check" | "dependence" | "simulate">(
    operation: Name,
    request: Operations[Name]["request"],
    signal: AbortSignal | undefined,
    hear: (event: Operations[Name]["progress"]) => void,
  ): Promise<Operations[Name]["result"]> {
    const abort = () => this.stop();
    try {
      refuseCallbacks(request.options);
      signal?.addEventListener("abort", abort);
      if (signal?.aborted) abort();
      const sent = { ...request, options: definedOnly(request.options) };
      return await this.#connection.call(operation, sent, (event) => {
        if (event.kind === "ports") return this.#startTeam(sent, event.workers);
        if (event.kind !== "limit") return hear(event);
        this.#limitMs = this.elapsedMs + event.seconds * 1000;
        this.#watchLimit();
      });
    } finally {
      clearTimeout(this.#timer);
      this.#connection.close();
      this.#team?.close();
      signal?.removeEventListener("abort", abort);
    }
  }

  #startTeam(request: ModelRequest, workers: number) {
    this.#team = new Team(this.host, this.#connection, request, workers);
    if (this.isPaused) this.#team.control("pause");
  }

  #controlAll(control: Control) {
    this.#connection.control(control);
    this.#team?.control(control);
  }

  #watchLimit() {
    if (this.#stopped || this.#connection.isClosed) return;
    clearTimeout(this.#timer);
    const left = Math.max(this.#limitMs - this.elapsedMs, 0);
    if (!this.isPaused && left <= LONGEST_TIMER_MS) this.#timer = setTimeout(() => this.stop("time"), left);
  }
}
