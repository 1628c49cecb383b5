// `unweave simulate`.

import type { Options, SimulationOutcome, SimulationReport, Step } from "../generated/types";
import { simulate } from "../library/node";
import { DEFAULT_STEPS, pickSeed, rejectedSimulation } from "../library/simulation-run";
import type { Subcommand } from "./arguments";
import { MODEL_FLAGS, printProblems, readModel } from "./model-file";
import { culpritLines, stepLines } from "./print-trace";
import { inert, inertLines, paint, printJson } from "./terminal";

const EXIT_CODES: Record<SimulationOutcome, number> = { ended: 0, limit: 0, violated: 1, rejected: 2, stopped: 3 };
const HIGHEST = 2 ** 32 - 1;

export default {
  usage: "simulate FILE [options]",
  purpose: "Makes one random run, and prints what the model prints",
  flags: {
    seed: { value: "N", help: "The same seed gives the same run; random by default" },
    steps: { value: "N", help: `The most steps to take; ${DEFAULT_STEPS} by default` },
    ...MODEL_FLAGS,
    deadlock: { value: "KIND", help: "stuttering (no rule changes the state),\nstuck (no rule is enabled) or off" },
    time: { value: "LIMIT", help: "A limit such as 30s; none by default" },
    "loop-limit": { value: "N", help: "The most iterations of one while loop; 1000 by default" },
    verbose: { help: "Also prints each step, and what it changes" },
    json: { help: "Prints one JSON report, whatever the outcome" },
  },
  epilogue:
    "The model prints to standard output. How the run ended goes to standard error.\n" +
    "Exit codes: 0 nothing went wrong on this run, 1 violated, 2 rejected, 3 stopped early.",
  refusal: rejectedSimulation,

  async run(args) {
    const seed = args.wholeNumber("seed", HIGHEST) ?? pickSeed();
    const steps = args.wholeNumber("steps", HIGHEST) ?? DEFAULT_STEPS;
    const model = await readModel(args);
    const interrupt = new AbortController();
    const stop = () => interrupt.abort();
    process.once("SIGINT", stop).once("SIGTERM", stop);

    const stream = args.has("json") ? process.stderr : process.stdout;
    let isMidLine = false;
    const write = (text: string) => {
      isMidLine = !text.endsWith("\n");
      // A write fails once the reader has left, as `head` does. Then nobody wants the rest.
      return new Promise<void>((resolve) => stream.write(text, (error) => resolve(error ? stop() : undefined)));
    };
    const width = String(steps).length;
    const namesFiles = Object.keys(model.options.files ?? {}).length > 0;
    const printSteps = (some: Step[], first: number) => {
      const lines = some.flatMap((step, index) => stepLines(step, first + index, { width, namesFiles }));
      return write(`${lines.join("\n")}\n`);
    };
    const report = await simulate(model.source, {
      ...model.options,
      seed,
      steps,
      deadlock: args.last("deadlock") as Options["deadlock"],
      time: args.last("time"),
      loopLimit: args.wholeNumber("loop-limit", HIGHEST),
      signal: interrupt.signal,
      ...(args.has("verbose") ? { onSteps: printSteps } : { onOutput: (text) => write(inertLines(text)) }),
    });
    if (isMidLine) console.error();
    if (args.has("json")) {
      printJson(report);
    } else {
      printProblems(model, report.diagnostics);
      if (report.outcome !== "rejected") printEnding(model.path, report, args.has("verbose"));
    }
    return EXIT_CODES[report.outcome];
  },
} satisfies Subcommand;

function printEnding(path: string, report: SimulationReport, hasShownSteps: boolean) {
  const { outcome, summary, seed, notes } = report;
  const advice = [
    `--seed ${seed} repeats this run`,
    ...(outcome === "violated" && !hasShownSteps ? ["--verbose shows its steps"] : []),
    ...(outcome === "limit" ? ["--steps lets it go further"] : []),
  ];
  const lines = [
    ...culpritLines(path, report),
    ...notes.map((note) => `${paint("cyan", "note:", process.stderr)} ${inert(note)}`),
    paint(outcome === "violated" ? "red" : "bold", summary, process.stderr),
    paint("dim", `${advice.join(", and ")}.`, process.stderr),
  ];
  console.error(lines.join("\n"));
}
