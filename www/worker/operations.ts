// What a worker does for each operation.

import * as wasm from "../generated/unweave";
import type { Pace } from "./pace";
import type { ModelRequest, ModelSource, Operation, Operations, TimeLimit } from "./protocol";

export type Handler<Name extends Operation> = (
  request: Operations[Name]["request"],
  tell: (progress: Operations[Name]["progress"]) => void,
  pace: Pace,
) => Operations[Name]["result"] | Promise<Operations[Name]["result"]>;

const textOf = (source: ModelSource) => (typeof source === "string" ? source : wasm.decode(source));

/** Reads the options, and tells the host of their time limit before any of the model's code runs. */
function timedOptions(request: ModelRequest, tell: (limit: TimeLimit) => void): wasm.Options {
  const options = new wasm.Options(request.options);
  const seconds = options.time();
  if (seconds !== undefined) tell({ kind: "limit", seconds });
  return options;
}

let latest: { key: string; stepper: wasm.Stepper } | undefined;

/** The stepper for a model. The last one is kept, since most questions are about the same model again. */
function stepperFor({ source, options }: ModelRequest): wasm.Stepper {
  const text = textOf(source);
  const key = JSON.stringify(options) + text;
  if (key !== latest?.key) {
    const stepper = new wasm.Stepper(text, new wasm.Options(options));
    latest?.stepper.free();
    latest = { key, stepper };
  }
  return latest.stepper;
}

export const operations: { [Name in Operation]: Handler<Name> } = {
  async check(request, tell, pace) {
    let check: wasm.Check;
    try {
      check = new wasm.Check(textOf(request.source), timedOptions(request, tell));
    } catch (error) {
      if (typeof error === "string") return wasm.rejection(error);
      throw error;
    }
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

  async dependence(request, tell, pace) {
    const survey = new wasm.Survey(textOf(request.source), timedOptions(request, tell), request.audit);
    const report = () => tell({ kind: "progress", fraction: survey.fraction() });
    if (await pace.run((work) => survey.advance(work), report)) survey.stop();
    return survey.report();
  },

  decode: textOf,
  outline: ({ source, options }) => wasm.outline(textOf(source), new wasm.Options(options)),
  position: (request) => stepperFor(request).position(request.path, request.walk ?? { steps: 0, seed: 0 }),
  picks: (request) => stepperFor(request).picks(request.path),
  watch: (request) => stepperFor(request).watch(request.path, request.expressions),
  stateGraph: (request) => stepperFor(request).graph(request.limit),
};
