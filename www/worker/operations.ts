// What a worker does for each operation.

import * as wasm from "../generated/unweave";
import type { Pace } from "./pace";
import type { ModelSource, Operation, Operations } from "./protocol";

export type Handler<Name extends Operation> = (
  request: Operations[Name]["request"],
  tell: (progress: Operations[Name]["progress"]) => void,
  pace: Pace,
) => Operations[Name]["result"] | Promise<Operations[Name]["result"]>;

const textOf = (source: ModelSource) => (typeof source === "string" ? source : new TextDecoder().decode(source));

export const operations: { [Name in Operation]: Handler<Name> } = {
  async check(request, tell, pace) {
    let options, source;
    try {
      options = new wasm.Options(request.options);
      source = textOf(request.source);
    } catch (error) {
      if (typeof error === "string") return wasm.rejection(error);
      throw error;
    }
    const seconds = options.time();
    if (seconds !== undefined) tell({ kind: "limit", seconds });

    const check = new wasm.Check(source, options);
    const report = () => {
      const text = check.output();
      if (text) tell({ kind: "output", text });
      tell({ kind: "progress", progress: check.progress() });
    };
    tell({ kind: "outline", report: check.report() });
    const stop = await pace.run((work) => check.advance(work), report);
    if (stop) check.stop(stop);
    report();
    return check.report();
  },
};
