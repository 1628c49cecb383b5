// `unweave check`.

import type { Options, Progress, Verdict } from "../generated/types";
import { start } from "../library/node";
import { rejection } from "../library/unanswered";
import { formatBytes, formatCount, formatSeconds, formatShort } from "../text/format";
import { describeProofProgress } from "../text/proof";
import type { Flag, Subcommand } from "./arguments";
import { MODEL_FLAGS, printProblems, readModel } from "./model-file";
import { namesPages } from "./pages/page-names";
import { printReport } from "./print-report";
import { printJson, StatusLine } from "./terminal";

const EXIT_CODES: Record<Verdict, number> = { verified: 0, probable: 0, violated: 1, rejected: 2, incomplete: 3 };

/** Flags that are options of the same name. The checker judges their values. */
const PLAIN_FLAGS = {
  every: {
    value: "NAME",
    help: "Proves the invariants, and that no run-time error occurs,\nfor every value of this constant from 1 up",
  },
  reduce: {
    value: "HOW",
    help: "auto, none, static, ample, stubborn, twophase,\ntwophase-selective, reversible or dead-variables",
  },
  seeds: { value: "ORDER", help: "Which rules a reduction tries first:\ntransactions, references or source" },
  symmetry: {
    value: "WHEN",
    help: "auto (where it is shown to be sound), declared (the same, for scalarsets alone), on or off",
  },
  deadlock: { value: "KIND", help: "stuttering (no rule changes the state),\nstuck (no rule is enabled) or off" },
  search: { value: "ORDER", help: "auto, bfs or dfs" },
  store: { value: "KIND", help: "exact, compact, bitstate or cache" },
  memory: { value: "SIZE", help: "A budget such as 256M; 1G by default" },
  time: { value: "LIMIT", help: "A limit such as 30s or 5m; none by default, or 1m with --every" },
  workers: { value: "N", help: "auto (one for each core, once the search is large) or a number" },
  engine: { value: "NAME", help: "compiled, interpreter, or both to compare them" },
} satisfies Partial<Record<keyof Options, Flag>>;

function describeProgress({ phase, analysed, states, queue, memory, seconds, proof }: Progress): string {
  if (proof) return `${describeProofProgress(proof)}, ${formatSeconds(seconds)}`;
  if (phase === "analysis") return `Analysing the rules: ${Math.floor(analysed * 100)}%`;
  const counts = `${formatCount(states)} states, ${formatCount(queue)} waiting`;
  return `${counts}, ${formatShort(states / seconds)}/s, ${formatBytes(memory)}, ${formatSeconds(seconds)}`;
}

export default {
  usage: "check FILE [options]",
  purpose: "Checks a model",
  flags: {
    ...MODEL_FLAGS,
    ...PLAIN_FLAGS,
    "disabled-dependents": { value: "HOW", help: "Whether an ample set may have them: asleep or forbid" },
    "loop-limit": { value: "N", help: "The most iterations of one while loop; 1000 by default" },
    demos: { help: "Checks the demos in the pages of a folder" },
    verbose: { help: "Also lists each rule's firings, and the facts that were proved" },
    json: { help: "Prints one JSON report, whatever the outcome" },
  },
  epilogue:
    "The first value named is the default. The file - is standard input.\n" +
    "Exit codes: 0 verified or probable, 1 violated, 2 rejected, 3 incomplete.\n\n" +
    "Given Markdown or HTML files, or --demos, it checks each demo in them against its\n" +
    "attribute expect. Exit codes: 0 all are as declared, 1 some are not, 2 there is no demo.",
  refusal: rejection,

  async run(args) {
    if (namesPages(args)) return (await import("./pages/check-pages")).checkPages(args);
    const model = await readModel(args);
    const status = new StatusLine();
    const run = start(model.source, {
      ...model.options,
      ...Object.fromEntries(Object.keys(PLAIN_FLAGS).map((flag) => [flag, args.last(flag)])),
      disabledDependents: args.last("disabled-dependents") as Options["disabledDependents"],
      loopLimit: args.wholeNumber("loop-limit", 2 ** 32 - 1),
      onProgress: (progress) => progress.seconds > 0.2 && status.show(describeProgress(progress)),
      onOutput: (text) => status.print(text),
    });
    process.once("SIGINT", () => run.stop()).once("SIGTERM", () => run.stop());
    const report = await run.report;
    status.close();
    if (args.has("json")) {
      printJson(report);
    } else {
      printProblems(model, report.diagnostics);
      if (report.verdict !== "rejected") printReport(model.path, report, args.has("verbose"));
    }
    return EXIT_CODES[report.verdict];
  },
} satisfies Subcommand;
