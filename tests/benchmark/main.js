// `npm run bench`: Unweave beside Rumur and SPIN, in one run. docs/performance.md explains the columns.

import { readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { installDebianPackages } from "../../scripts/setup.js";
import { fail, findOnPath, root } from "../../scripts/shell.js";
import { runRumur, runSpin } from "./peers.js";
import { expectSame, header, row, seconds } from "./table.js";
import { runInChromium, runInNode } from "./unweave.js";
import { wideCases } from "./wide.js";
import { severalWorkers } from "./workers.js";

const USAGE = `npm run bench -- [--only-given] [--no-browser] [--no-peers] [--reductions] [--workers] [--runs N]
  [--baseline COMMAND.js] [--wide FOLDER] [FILE[,NAME=VALUE...][,symmetry][,time=LIMIT]...]`;

const OWN_CASES = [
  "german.m,N=4",
  "peterson.m,N=5",
  "mcs-lock.m,N=5",
  "philosophers.m,N=9",
  "peterson.m,N=6,symmetry",
  "german.m,N=5,symmetry",
  "peterson.pml,N=4",
  "leader-election.pml,N=6",
  "alternating-bit.pml,N=8",
];

/** A file with its constants, and its text with their values written in, which is how the peers take them. */
function readCase(text, folder) {
  const [path, ...settings] = text.split(",");
  const pairs = settings.filter((it) => it !== "symmetry").map((it) => it.split("="));
  const { time, ...constants } = Object.fromEntries(pairs);
  const file = resolve(folder, path);
  let source = readFileSync(file, "utf8");
  for (const [name, value] of Object.entries(constants)) {
    const murphi = new RegExp(String.raw`^((?:\s*const)?\s*${name}\s*:)[^;]*`, "im");
    const definition = file.endsWith(".pml") ? new RegExp(String.raw`^(#define\s+${name})\b.*`, "m") : murphi;
    if (!definition.test(source)) fail(`${path} does not define ${name}.`);
    source = source.replace(definition, `$1 ${value}`);
  }
  const symmetry = settings.includes("symmetry") ? "on" : "off";
  return { file, source, constants, symmetry, time, title: [basename(path), ...settings].join(" ") };
}

/** The search's nanoseconds for each transition, which also compares searches that a time limit has cut short. */
const pace = ({ search, transitions }) => (search * 1e9) / transitions;

const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

const quickest = (results) => results.sort((one, other) => one.checking - other.checking)[0];

async function fastest(run) {
  const results = [];
  while (results.length < runs) results.push(await run());
  return quickest(results);
}

const megabytes = (bytes) => (bytes ? (bytes / 2 ** 20).toFixed(0) : "?");

function show(title, checker, { states, search, total, memory }, peer) {
  const speed = peer ? `${(peer.search / search).toFixed(1)}x` : "";
  row(title, checker, states, seconds(search), speed, seconds(total), megabytes(memory));
}

/** Shows Unweave in each host beside a peer, and gives the results by host. */
async function beside(peer, model, options) {
  const results = {};
  for (const [host, run] of Object.entries(hosts)) {
    results[host] = await fastest(() => run(model, options));
    show("", host, results[host], peer);
    expectSame(model.title, "the verdict", results[host].verdict, peer.verdict);
  }
  return results;
}

async function besideRumur(models) {
  header("Model", "Checker", "States", "Search (s)", "Speed", "Source to verdict (s)", "Peak memory (MB)");
  const speeds = Object.fromEntries(Object.keys(hosts).map((host) => [host, []]));
  for (const model of models) {
    const rumur = await runRumur(model.source, { symmetry: model.symmetry === "on" ? "heuristic" : "off", runs });
    show(model.title, "Rumur", rumur);
    const results = await beside(rumur, model, { reduce: "none", symmetry: model.symmetry, workers: 1 });
    // Rumur's faster way with symmetry may keep several states of one orbit. Its slower way tells the true count.
    const isInexact = model.symmetry === "on" && rumur.states !== results.Node.states;
    const exact = isInexact ? await runRumur(model.source, { symmetry: "exhaustive" }) : rumur;
    if (isInexact) show("", "Rumur, exact", exact);
    for (const [host, result] of Object.entries(results)) {
      if (result.verdict === "verified") expectSame(model.title, "the number of states", result.states, exact.states);
      speeds[host].push(rumur.search / result.search);
    }
  }
  for (const [host, each] of Object.entries(speeds)) {
    const mean = geometricMean(each);
    console.log(`\n${host}: ${mean.toFixed(1)}x Rumur by geometric mean, ${Math.min(...each).toFixed(1)}x at least.`);
  }
}

async function besideSpin(models) {
  header("Model", "Checker", "States", "Search (s)", "Speed", "Source to verdict (s)", "Peak memory (MB)");
  for (const model of models) {
    const spin = await runSpin(model.source, { runs });
    show(model.title, "SPIN", spin);
    await beside(spin, model, { property: "none" });
  }
}

/**
 * Default options against `--reduce none`, in turns. Both get the default symmetry, unless the case asks for it on trust.
 * Where only `auto` ends, the time after which `none` stopped gives the least that its speed can be.
 */
async function autoBesideNone(models) {
  header("Model", "none (s)", "auto (s)", "Speed", "auto chose", "States", "Peak (MB)", "Within 1.15 x none + 50 ms");
  const speeds = [];
  for (const model of models) {
    const shared = { symmetry: model.symmetry === "on" ? "on" : "auto", ...(model.time && { time: model.time }) };
    const all = { none: [], auto: [] };
    for (let run = 0; run < runs; run++) {
      for (const [reduce, results] of Object.entries(all)) {
        // A search that has run into its limit would only do so again.
        if (results[0]?.verdict !== "incomplete") results.push(await runInNode(model, { ...shared, reduce }));
      }
    }
    const [none, auto] = Object.values(all).map(quickest);
    const over = ({ verdict }) => (verdict === "incomplete" ? "over " : "");
    const times = [none, auto].map((it) => over(it) + seconds(it.checking));
    const figures = [auto.reduce, auto.states, megabytes(auto.memory)];
    if (over(none) && over(auto)) {
      row(model.title, ...times, "", ...figures, "");
      continue;
    }
    const speed = none.checking / auto.checking;
    const isWithin = !over(auto) && auto.checking <= 1.15 * none.checking + 0.05;
    row(model.title, ...times, `${over(none)}${speed.toFixed(1)}x`, ...figures, isWithin ? "yes" : "no");
    if (!over(none)) expectSame(model.title, "the verdict of auto", auto.verdict, none.verdict);
    speeds.push({ speed, isLong: none.checking > 1 });
  }
  const means = { "that auto decided": speeds, "that also take none over a second": speeds.filter((it) => it.isLong) };
  for (const [which, each] of Object.entries(means).filter(([, each]) => each.length > 0)) {
    const mean = geometricMean(each.map(({ speed }) => speed)).toFixed(1);
    console.log(`\nOn the ${each.length} models ${which}, auto is ${mean}x by geometric mean.`);
  }
}

/** Each model alone or, given another build's command, in turns with that, so that both meet the same load. */
async function besideBaseline(models, baseline) {
  header("Model", "Build", "States", "Search (s)", "ns for each transition", "Bytes for each state", "Speed");
  const speeds = [];
  for (const model of models) {
    const options = { reduce: "none", symmetry: model.symmetry, ...(model.time && { time: model.time }) };
    const all = { ours: [], theirs: [] };
    for (let run = 0; run < runs; run++) {
      if (baseline) all.theirs.push(await runInNode(model, options, baseline));
      all.ours.push(await runInNode(model, { ...options, workers: 1 }));
    }
    const [ours, theirs] = Object.values(all).map((results) => results.sort((a, b) => pace(a) - pace(b))[0]);
    const cells = (it) => [it.states, seconds(it.search), pace(it).toFixed(0), (it.stored / it.states).toFixed(1)];
    const speed = theirs && theirs.verdict !== "rejected" ? pace(theirs) / pace(ours) : undefined;
    row(model.title, "This one", ...cells(ours), speed ? `${speed.toFixed(1)}x` : "");
    if (theirs) row("", "Baseline", ...(speed ? cells(theirs) : ["rejected", "", "", ""]), "");
    if (!speed) continue;
    speeds.push(speed);
    if (ours.verdict === "incomplete" || theirs.verdict === "incomplete") continue;
    expectSame(model.title, "the verdict", ours.verdict, theirs.verdict);
    if (ours.verdict === "verified") expectSame(model.title, "the number of states", ours.states, theirs.states);
  }
  if (speeds.length) console.log(`\n${geometricMean(speeds).toFixed(1)}x the baseline by geometric mean.`);
}

async function proofOfGerman() {
  header("Proof for every N", "Checker", "Source to verdict (s)", "Within 5 s");
  const model = readCase("german.m", join(root, "models"));
  for (const [host, run] of Object.entries(hosts)) {
    const { verdict, total } = await fastest(() => run(model, { every: "N" }));
    row(model.title, host, seconds(total), total < 5 ? "yes" : "no");
    expectSame(model.title, "the verdict for every N", verdict, "verified");
  }
}

const flag = { type: "boolean" };
const text = { type: "string" };
const options = {
  "only-given": flag,
  "no-browser": flag,
  "no-peers": flag,
  reductions: flag,
  workers: flag,
  help: flag,
  baseline: text,
  wide: text,
  runs: { ...text, default: "3" },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
if (values.help) fail(USAGE);
const runs = Number(values.runs);
const hosts = values["no-browser"] ? { Node: runInNode } : { Node: runInNode, Chromium: runInChromium };

const own = values["only-given"] ? [] : OWN_CASES.map((text) => readCase(text, join(root, "models")));
const here = process.env.INIT_CWD ?? ".";
const models = [...own, ...positionals.map((text) => readCase(text, here))];
const wide = values.wide ? wideCases(resolve(here, values.wide)).map((text) => readCase(text, here)) : [];
const baseline = values.baseline && resolve(here, values.baseline);
if (wide.length) await besideBaseline(wide, baseline);
if (models.length && !values.workers && (baseline || values["no-peers"])) await besideBaseline(models, baseline);

// The peers have no time limit.
const peered = values["no-peers"] ? [] : models.filter(({ time }) => !time);
const [promela, murphi] = [true, false].map((wanted) => peered.filter(({ file }) => file.endsWith(".pml") === wanted));
const missing = [["rumur"], ["spin"], ["cc", "gcc"]]
  .filter(([program]) => !findOnPath([program]))
  .map((it) => it.at(-1));
if (missing.length && peered.length) installDebianPackages(missing, `The benchmark needs ${missing.join(" and ")}.`);

const sharing = { runs, withRumur: !values["no-peers"] };
if (values.workers) {
  await severalWorkers(models, hosts, sharing);
} else {
  if (murphi.length && !values.reductions) await besideRumur(murphi);
  if (promela.length) await besideSpin(promela);
  const raced = values.reductions ? models : murphi;
  if (raced.length) await autoBesideNone(raced);
  if (own.length) await proofOfGerman();
  // Workers only pay in a search that takes seconds.
  const shared = [readCase("german-without-data.m,N=5", join(root, "tests/models/small"))];
  const wideShared = wide.filter(({ title }) => title.startsWith("ldash.m"));
  if (own.length) await severalWorkers([...shared, ...wideShared], hosts, sharing);
}
