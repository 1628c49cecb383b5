// Cuts the playground's first download out of the checker's module. www/library/starter-host.ts loads the rest.

import { readFileSync, writeFileSync } from "node:fs";
import { runFirstChecks } from "./first-checks.js";

/** What a first check of a Murphi model should not need, as the starts of function names. */
export const LEFT_OUT = [
  "unweave_analysis::audit::",
  "unweave_analysis::carry_over::",
  "unweave_analysis::claims::",
  "unweave_analysis::dead_variables::",
  "unweave_analysis::images::",
  "unweave_analysis::independent_rules::",
  "unweave_analysis::networks::",
  "unweave_analysis::processes::",
  "unweave_analysis::singularity::",
  "unweave_compile::cross_check::",
  "unweave_model::slice::",
  "unweave_murphi::lower::shadow::",
  "unweave_promela::",
  "unweave_proof::",
  "unweave_search::dead_variables::",
  "unweave_search::reduction::counters::",
  "unweave_search::reversible::",
  "unweave_search::shared::",
  "unweave_search::store::bitstate::",
  "unweave_search::store::cache::",
  "unweave_search::store::compact::",
  "unweave_strategy::every_size::",
  "unweave_strategy::reduce::dead_variables::",
  "unweave_strategy::reduce::reversible::",
  "unweave_strategy::team::",
  "unweave_strategy::temporal::Temporal",
  "unweave_strategy::temporal::search::",
  "unweave_strategy::temporal::side_by_side::",
  "unweave_symmetry::orbit::",
  "unweave_symmetry::rewrite::",
  "unweave_symmetry::subrange::",
  "unweave_temporal::",
  "unweave::dependence::",
  "unweave::every::",
  "unweave::explore::",
  "unweave::language::fix::",
  "unweave::simulation::",
  "assistant_",
  "dependenceanalysis_",
  "postcard::",
  "simulation_",
  "stepper_",
];

/**
 * The linker merges equal functions under one of their names, so a small one may serve the rest of the module too.
 * A large one seldom does, and stays if the first checks run it.
 */
const SHORTEST_TEXT = 3000;

/** @typedef {typeof import("binaryen").default} Binaryen */

/**
 * @param {Binaryen} binaryen
 * @param {Uint8Array} bytes
 */
function readModule(binaryen, bytes) {
  const module = binaryen.readBinary(bytes);
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt } = binaryen.Features;
  const { ReferenceTypes, Multivalue, MutableGlobals } = binaryen.Features;
  module.setFeatures(
    SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | ReferenceTypes | Multivalue | MutableGlobals,
  );
  return module;
}

/**
 * Binaryen's declarations have this object on a module, where it is not.
 * @param {Binaryen} binaryen
 * @returns {import("binaryen").default.Module["Function"]}
 */
const functionsOf = (binaryen) => Reflect.get(binaryen, "Function");

/**
 * The names of the functions to leave out. It runs a copy of the module, in which each candidate raises a flag.
 * @param {Binaryen} binaryen
 * @param {Uint8Array} bytes
 * @param {string} glueFile
 */
async function findUnneeded(binaryen, bytes, glueFile) {
  const module = readModule(binaryen, bytes);
  const candidates = [];
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const func = module.getFunctionByIndex(index);
    const { name, body, results } = binaryen.getFunctionInfo(func);
    const isListed = LEFT_OUT.some((start) => name.replace(/^</, "").startsWith(start));
    if (!isListed || binaryen.emitText(body).length < SHORTEST_TEXT) continue;
    const flag = `ran_${index}`;
    module.addGlobal(flag, binaryen.i32, true, module.i32.const(0));
    module.addGlobalExport(flag, flag);
    const raise = module.global.set(flag, module.i32.const(1));
    functionsOf(binaryen).setBody(func, module.block(null, [raise, body], results));
    candidates.push({ name, flag });
  }
  const flags = /** @type {Record<string, WebAssembly.Global>} */ (await runFirstChecks(glueFile, module.emitBinary()));
  module.dispose();
  return candidates.filter(({ flag }) => flags[flag]?.value === 0).map(({ name }) => name);
}

/**
 * Writes a copy of a module in which the functions that are left out only raise the flag `left_out` and trap.
 * The module must have the names of its functions. It loses them, and the copy has none.
 * @param {string} wholeFile
 * @param {string} starterFile
 * @param {string} glueFile
 */
export async function cutStarterModule(wholeFile, starterFile, glueFile) {
  const { default: binaryen } = await import("binaryen");
  const bytes = readFileSync(wholeFile);
  binaryen.setDebugInfo(false);
  const unneeded = await findUnneeded(binaryen, bytes, glueFile);
  const module = readModule(binaryen, bytes);
  module.runPasses(["strip-debug"]);
  writeFileSync(wholeFile, module.emitBinary());

  module.addGlobal("left_out", binaryen.i32, true, module.i32.const(0));
  module.addGlobalExport("left_out", "left_out");
  for (const name of unneeded) {
    const raise = module.global.set("left_out", module.i32.const(1));
    functionsOf(binaryen).setBody(module.getFunction(name), module.block(null, [raise, module.unreachable()]));
  }
  module.runPasses(["remove-unused-module-elements"]);
  writeFileSync(starterFile, module.emitBinary());
}
