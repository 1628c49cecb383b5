// Cuts the playground's first download out of the checker's module. www/library/starter-host.ts loads the rest.

import { readFileSync, writeFileSync } from "node:fs";

/** What a first check of a Murphi model does not run, as the starts of function names. */
export const LEFT_OUT = [
  "unweave_analysis::audit::",
  "unweave_analysis::carry_over::",
  "unweave_model::slice::",
  "unweave_murphi::lower::shadow::",
  "unweave_promela::",
  "unweave_proof::",
  "unweave_strategy::every_size::",
  "unweave::dependence::",
  "unweave::every::",
  "unweave::explore::",
  "unweave::language::fix::",
  "unweave::simulation::",
  "dependenceanalysis_",
  "simulation_",
  "stepper_",
];

/** The linker merges equal functions under one of their names, so a small one may serve the rest of the module too. */
const SHORTEST_TEXT = 3000;

/**
 * Writes a copy of a module in which the functions that are left out only raise the flag `left_out` and trap.
 * The module must have the names of its functions. It loses them, and the copy has none.
 * @param {string} wholeFile
 * @param {string} starterFile
 */
export async function cutStarterModule(wholeFile, starterFile) {
  const { default: binaryen } = await import("binaryen");
  const module = binaryen.readBinary(readFileSync(wholeFile));
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt } = binaryen.Features;
  const { ReferenceTypes, Multivalue, MutableGlobals } = binaryen.Features;
  module.setFeatures(
    SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | ReferenceTypes | Multivalue | MutableGlobals,
  );
  binaryen.setDebugInfo(false);
  module.runPasses(["strip-debug"]);
  writeFileSync(wholeFile, module.emitBinary());

  // Binaryen's declarations have this object on a module, where it is not.
  const functions = /** @type {typeof module.Function} */ (Reflect.get(binaryen, "Function"));
  module.addGlobal("left_out", binaryen.i32, true, module.i32.const(0));
  module.addGlobalExport("left_out", "left_out");
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const func = module.getFunctionByIndex(index);
    const { name, body } = binaryen.getFunctionInfo(func);
    const isLeftOut = LEFT_OUT.some((start) => name.replace(/^</, "").startsWith(start));
    if (!isLeftOut || binaryen.emitText(body).length < SHORTEST_TEXT) continue;
    const raise = module.global.set("left_out", module.i32.const(1));
    functions.setBody(func, module.block(null, [raise, module.unreachable()]));
  }
  module.runPasses(["remove-unused-module-elements"]);
  writeFileSync(starterFile, module.emitBinary());
}
