// The library's functions, for any host.

import type { Dependence, Report, SimulationReport } from "../generated/types";
import type { ModelOptions, ModelSource } from "../worker/protocol";
import type { Host } from "./host";
import { type CheckOptions, Run } from "./run";
import { type DependenceOptions, DependenceRun } from "./dependence-run";
import { type SimulationOptions, SimulationRun } from "./simulation-run";

export type * from "../generated/types";
export type { CheckOptions, DependenceOptions, ModelOptions, ModelSource, Run, SimulationOptions };

export interface Library {
  /** Checks a model in a worker. A wrong model or option gives the verdict `rejected`, not an exception. */
  check(source: ModelSource | ArrayBuffer, options?: CheckOptions): Promise<Report>;
  /** Starts a check that can be paused. */
  start(source: ModelSource | ArrayBuffer, options?: CheckOptions): Run;
  /** Works out which rules are independent, and why the others are not. */
  dependence(source: ModelSource | ArrayBuffer, options?: DependenceOptions): Promise<Dependence>;
  /** Makes one random run. A wrong model or option gives the outcome `rejected`, not an exception. */
  simulate(source: ModelSource | ArrayBuffer, options?: SimulationOptions): Promise<SimulationReport>;
}

function checked(source: ModelSource | ArrayBuffer): ModelSource {
  if (typeof source === "string") return source;
  if (source instanceof ArrayBuffer) return new Uint8Array(source);
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  throw new TypeError("The model must be a string, a Uint8Array or an ArrayBuffer.");
}

export function libraryOn(host: Host): Library {
  const start: Library["start"] = (source, options) => new Run(host, checked(source), options ?? {});
  return {
    start,
    check: async (source, options) => start(source, options).report,
    simulate: async (source, options) => new SimulationRun(host, checked(source), options ?? {}).report,
    dependence: async (source, options) => new DependenceRun(host, checked(source), options ?? {}).report,
  };
}
