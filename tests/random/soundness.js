// The long run of the differential tests: `npm run soundness -- [FIRST_SEED] [COUNT] [RUMUR_EVERY] [--jobs N]`.

import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { range } from "./models.js";

/** Generated code is never unloaded, so each part of the run gets a worker of its own. */
const PART = 1000;

/** Sends the events of each trial. A trap spoils the module, and so ends the part. */
async function runPart({ first, end, every }) {
  const { trials } = await import("./plan.js");
  for (const { kind, seed, run } of trials(range(first, end), every)) {
    try {
      parentPort.postMessage({ kind, events: ["models", ...(await run())] });
    } catch (error) {
      parentPort.postMessage({ kind, events: ["models", "failed"], failure: `${kind} ${seed}: ${error.stack}` });
      if (error.code !== "ERR_ASSERTION") return;
    }
  }
}

async function main() {
  const { values, positionals } = parseArgs({ options: { jobs: { type: "string" } }, allowPositionals: true });
  const [first = 1_000_000, count = 50_000, every = 100] = positionals.map(Number);
  const parts = range(0, Math.ceil(count / PART)).map((part) => first + part * PART);
  const counts = {};
  const record = ({ kind, events, failure }) => {
    counts[kind] ??= {};
    for (const event of events) counts[kind][event] = (counts[kind][event] ?? 0) + 1;
    if (!failure) return;
    console.error(failure);
    process.exitCode = 1;
  };
  const work = async () => {
    while (parts.length > 0) {
      const start = parts.shift();
      const end = Math.min(start + PART, first + count);
      const worker = new Worker(new URL(import.meta.url), { workerData: { first: start, end, every } });
      await new Promise((resolve, reject) => worker.on("message", record).on("exit", resolve).on("error", reject));
      console.log(`Seeds ${start} to ${end - 1} are done.`);
    }
  };
  await Promise.all(range(0, Number(values.jobs ?? availableParallelism())).map(work));
  console.table(counts, ["models", "verified", "violated", "reduced", "too large", "no verifier", "failed"]);
  console.log(process.exitCode ? "Some checks disagree: see above." : "All checks agree.");
}

await (isMainThread ? main() : runPart(workerData));
