// One analysis of how a model's rules depend on each other.

import type { Dependence } from "../generated/types";
import type { ModelOptions, ModelSource } from "../worker/protocol";
import { Refusal, WorkerError } from "./connection";
import type { Host } from "./host";
import { interruptedDependence, rejectedDependence } from "./unanswered";
import { Task } from "./task";

export interface DependenceOptions extends ModelOptions {
  /** Also tests every claim on the reachable states. */
  audit?: boolean;
  /** Gets the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
  /** Aborting gives what is known so far, with `complete` false. */
  signal?: AbortSignal;
}

/** After a stop, the worker still has the table and its witnesses to write. */
const GRACE_MS = 3000;

export class DependenceRun extends Task {
  readonly report: Promise<Dependence>;

  constructor(host: Host, source: ModelSource, { audit = false, onProgress, signal, ...options }: DependenceOptions) {
    super(host, GRACE_MS);
    this.report = this.perform("dependence", { source, options, audit }, signal, (event) => {
      if (event.kind === "progress") onProgress?.(event.fraction);
    }).catch((error: unknown) => {
      if (error instanceof Refusal) return rejectedDependence(error.message);
      if (!(error instanceof WorkerError)) throw error;
      return interruptedDependence(this.stopped !== undefined, error.reason);
    });
  }
}
