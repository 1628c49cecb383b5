// Several workers on one search, beside as many separate searches and beside Rumur's threads.

import { runRumur } from "./peers.js";
import { expectSame, header, row, seconds } from "./table.js";

const percent = (share) => `${(share * 100).toFixed(0)}%`;
const quickest = (results) => results.reduce((best, each) => (each.search < best.search ? each : best));

/** The ways to run take turns, so that all meet the same changes in the machine's speed. */
async function measureInTurns(model, run, runs) {
  const on = (workers) => run(model, { reduce: "none", symmetry: model.symmetry, workers });
  const rounds = [];
  while (rounds.length < runs) {
    const one = await on(1);
    const pair = await Promise.all([on(1), on(1)]);
    const separate = { search: (pair[0].search + pair[1].search) / 2 };
    rounds.push({ 1: one, separate, 2: await on(2), 4: await on(4), 8: await on(8) });
  }
  return Object.fromEntries(Object.keys(rounds[0]).map((way) => [way, quickest(rounds.map((round) => round[way]))]));
}

/** `hosts` has a way to run a model for each name. */
export async function severalWorkers(models, hosts, { runs, withRumur }) {
  const measured = [];
  header("Model", "Checker", "One (s)", "Two (s)", "Gain", "Gain of two separate searches", "Share of that");
  for (const model of models) {
    for (const [host, run] of Object.entries(hosts)) {
      const times = await measureInTurns(model, run, runs);
      const gain = times[1].search / times[2].search;
      const ceiling = (2 * times[1].search) / times.separate.search;
      const gains = [`${gain.toFixed(2)}x`, `${ceiling.toFixed(2)}x`, percent(gain / ceiling)];
      row(model.title, host, seconds(times[1].search), seconds(times[2].search), ...gains);
      for (const workers of [2, 4, 8]) {
        expectSame(model.title, `the count on ${workers} workers`, times[workers].states, times[1].states);
      }
      measured.push({ model, host, times });
    }
    if (withRumur) await rumurThreads(model);
  }

  const columns = [2, 4, 8].map((workers) => `${workers} workers: seconds, exchange, waiting`);
  header("Model", "Checker", ...columns, "Estimate for eight cores");
  for (const { model, host, times } of measured) {
    const shares = ({ search, exchange, waiting }) =>
      `${seconds(search)}, ${percent(exchange / search)}, ${percent(waiting / search)}`;
    // Eight workers keep two cores busy, so their time tells how much more work they do than one worker. Their waiting
    // is mostly for a core, so the waiting of two workers stands in for it.
    const efficiency = times.separate.search / 2 / times[8].search;
    const estimate = 8 * efficiency * (1 - times[2].waiting / times[2].search);
    row(model.title, host, ...[2, 4, 8].map((workers) => shares(times[workers])), `${estimate.toFixed(1)}x`);
  }
}

async function rumurThreads(model) {
  const symmetry = model.symmetry === "on" ? "heuristic" : "off";
  try {
    const one = await runRumur(model.source, { symmetry });
    const two = await runRumur(model.source, { symmetry, threads: 2 });
    row(
      model.title,
      "Rumur",
      seconds(one.search),
      seconds(two.search),
      `${(one.search / two.search).toFixed(2)}x`,
      "",
      "",
    );
  } catch {
    row(model.title, "Rumur", "does not compile it", "", "", "", "");
  }
}
