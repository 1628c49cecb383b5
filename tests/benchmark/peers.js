// Rumur and SPIN, from source text to verdict.

import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The most memory that a running process has had, in bytes, where Linux tells it. */
export function peakMemory(pid) {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) * 1024;
  } catch {
    return undefined;
  }
}

/** Runs a program to its end, and measures it. */
export function measure(program, args, { cwd, mayFail = false } = {}) {
  return new Promise((resolve, reject) => {
    const started = performance.now();
    const child = spawn(program, args, { cwd });
    let output = "";
    let errors = "";
    let memory = undefined;
    const watch = setInterval(() => (memory = peakMemory(child.pid) ?? memory), 10);
    child.stdout.on("data", (text) => (output += text));
    child.stderr.on("data", (text) => (errors += text));
    child.on("error", (error) => reject(new Error(`${program} could not be started: ${error.message}`)));
    child.on("close", (status) => {
      clearInterval(watch);
      if (status !== 0 && !mayFail) reject(new Error(`${program} failed: ${errors}${output}`));
      resolve({ status, output, memory, seconds: (performance.now() - started) / 1000 });
    });
  });
}

/** Generates a verifier, compiles it and runs it `runs` times, in a folder of its own. */
async function buildAndRun(file, source, steps, verifier, runs) {
  const cwd = mkdtempSync(join(tmpdir(), "unweave-peer-"));
  try {
    writeFileSync(join(cwd, file), source);
    let building = 0;
    let best = undefined;
    for (const [program, ...args] of steps) building += (await measure(program, args, { cwd })).seconds;
    for (let run = 0; run < runs; run++) {
      const result = await measure(verifier[0], verifier.slice(1), { cwd, mayFail: true });
      if (!best || result.seconds < best.seconds) best = result;
    }
    return { ...best, search: best.seconds, total: building + best.seconds };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** `symmetry` is "off", "heuristic" or "exhaustive". */
export async function runRumur(source, { symmetry = "off", optimise = true, runs = 1, threads = 1 } = {}) {
  const tuning = optimise ? ["-O3", "-march=native"] : ["-O0", ...(process.arch === "x64" ? ["-mcx16"] : [])];
  const steps = [
    [
      "rumur",
      "--threads",
      `${threads}`,
      "--symmetry-reduction",
      symmetry,
      "--colour",
      "off",
      "-o",
      "verifier.c",
      "model.m",
    ],
    ["cc", "-std=c11", "-w", ...tuning, "-o", "verifier", "verifier.c", "-lpthread"],
  ];
  const result = await buildAndRun("model.m", source, steps, ["./verifier"], runs);
  const states = Number(/(\d+) states, \d+ rules fired/.exec(result.output)?.[1]);
  return { ...result, states, verdict: result.status === 0 ? "verified" : "violated" };
}

/** SPIN's safety verifier, with its partial order reduction. */
export async function runSpin(source, { runs = 1 } = {}) {
  const steps = [
    ["spin", "-a", "model.pml"],
    ["cc", "-O2", "-w", "-DSAFETY", "-DNOCLAIM", "-o", "pan", "pan.c"],
  ];
  const result = await buildAndRun("model.pml", source, steps, ["./pan", "-m2000000"], runs);
  const states = Number(/([\d.e+]+) states, stored/.exec(result.output)?.[1]);
  return { ...result, states, verdict: /errors: 0/.test(result.output) ? "verified" : "violated" };
}
