// The library's functions, for any host.

import type { Report } from "../generated/types";
import type { ModelSource } from "../worker/protocol";
import type { Host } from "./host";
import { type CheckOptions, Run } from "./run";

export type * from "../generated/types";
export type { CheckOptions, ModelSource, Run };

export interface Library {
  /** Checks a model in a worker. A wrong model or option gives the verdict `rejected`, not an exception. */
  check(source: ModelSource, options?: CheckOptions): Promise<Report>;
  /** Starts a check that can be paused. */
  start(source: ModelSource, options?: CheckOptions): Run;
}

export function libraryOn(host: Host): Library {
  return {
    check: async (source, options) => new Run(host, source, options).report,
    start: (source, options) => new Run(host, source, options),
  };
}
