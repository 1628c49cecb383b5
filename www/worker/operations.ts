// What a worker does for each operation.

import * as wasm from "../generated/unweave";
import { languageOf } from "../text/language";
import type { Exchange } from "./exchange";
import type { Pace } from "./pace";
import type { ModelRequest, ModelSource, Operation, Operations, TimeLimit } from "./protocol";
import { driveSimulation, refuseUnlessWhole } from "./simulate";

/** What it takes to work with other workers. */
interface Sharing {
  cores: number;
  exchangeFor(mailbox: wasm.Mailbox): Exchange;
}

export type Handler<Name extends Operation> = (
  request: Operations[Name]["request"],
  tell: (progress: Operations[Name]["progress"]) => void,
  pace: Pace,
  sharing: Sharing,
) => Operations[Name]["result"] | Promise<Operations[Name]["result"]>;

const textOf = (source: ModelSource) => (typeof source === "string" ? source : wasm.decode(source));

const isBytes = (value: unknown) => value instanceof Uint8Array || value instanceof ArrayBuffer;

/** The options with the language settled and all files as text. What is malformed is left for the checker to refuse. */
function completeOptions({ source, options }: ModelRequest): object {
  const language = options.language ?? languageOf(String(options.fileName ?? ""), textOf(source));
  const files = Object.entries(options.files ?? {});
  if (!files.some(([, content]) => isBytes(content))) return { ...options, language };
  const texts = files.map(([name, it]) => [name, isBytes(it) ? wasm.decode(new Uint8Array(it)) : it]);
  return { ...options, language, files: Object.fromEntries(texts) };
}

const optionsOf = (request: ModelRequest) => new wasm.Options(completeOptions(request));

/** Reads the options, and tells the host of their time limit before any of the model's code runs. */
function timedOptions(request: ModelRequest, tell: (limit: TimeLimit) => void): wasm.Options {
  const options = optionsOf(request);
  const seconds = options.time();
  if (seconds !== undefined) tell({ kind: "limit", seconds });
  return options;
}

let latest: { key: string; stepper: wasm.Stepper } | undefined;

/** The stepper for a model. The last one is kept, since most questions are about the same model again. */
function stepperFor(request: ModelRequest): wasm.Stepper {
  const text = textOf(request.source);
  const options = completeOptions(request);
  const key = JSON.stringify(options) + text;
  if (key !== latest?.key) {
    const stepper = new wasm.Stepper(text, new wasm.Options(options));
    latest?.stepper.free();
    latest = { key, stepper };
  }
  return latest.stepper;
}

export const operations: { [Name in Operation]: Handler<Name> } = {
  async check(request, tell, pace, { cores, exchangeFor }) {
    const options = timedOptions(request, tell);
    tell({ kind: "templates", templates: options.templates() });
    const mailbox = new wasm.Mailbox(0, 1);
    const exchange = exchangeFor(mailbox);
    const check = new wasm.Check(textOf(request.source), options, mailbox, cores);
    const report = () => {
      if (exchange.isShared) check.addHostTime(...pace.takeSharedSeconds());
      const text = check.output();
      if (text) tell({ kind: "output", text });
      tell({ kind: "progress", progress: check.progress() });
    };
    tell({ kind: "outline", report: check.report() });
    const stop = await pace.run((work) => check.advance(work), report, exchange);
    if (stop) check.stop(stop);
    report();
    return check.report();
  },

  async assist(request, _, pace, { exchangeFor }) {
    const mailbox = new wasm.Mailbox(request.worker, request.workers);
    const assistant = new wasm.Assistant(textOf(request.source), optionsOf(request), mailbox);
    const advance = (work: number) => {
      assistant.advance(work);
      return true;
    };
    await pace.run(advance, () => {}, exchangeFor(mailbox));
  },

  async dependence(request, tell, pace) {
    const analysis = new wasm.DependenceAnalysis(textOf(request.source), timedOptions(request, tell), request.audit);
    const report = () => tell({ kind: "progress", fraction: analysis.fraction() });
    if (await pace.run((work) => analysis.advance(work), report)) analysis.stop();
    return analysis.report();
  },

  simulate(request, tell, pace) {
    const { seed, steps } = request.walk;
    refuseUnlessWhole({ seed, steps });
    const options = timedOptions(request, tell);
    const simulation = new wasm.Simulation(textOf(request.source), options, seed, steps, request.tellsSteps);
    return driveSimulation(simulation, (excerpt) => tell({ kind: "excerpt", excerpt }), pace);
  },

  decode: textOf,
  outline: (request) => wasm.outline(textOf(request.source), optionsOf(request)),
  position: (request) => stepperFor(request).position(request.path, request.walk ?? { steps: 0, seed: 0 }),
  picks: (request) => stepperFor(request).picks(request.path),
  watch: (request) => stepperFor(request).watch(request.path, request.expressions),
  stateGraph: (request) => stepperFor(request).graph(request.limit),
};
