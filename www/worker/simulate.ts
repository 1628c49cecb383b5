// Drives a random run, and hands over what happens in it no faster than the host takes it.

import type { Excerpt, SimulationReport } from "../generated/types";
import type * as wasm from "../generated/unweave";
import type { Pace } from "./pace";

/** The module would take any other value modulo 2³², in silence. Like the module, this refuses with a string. */
export function refuseUnlessWhole(options: Record<string, number>): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Number.isInteger(value) || value !== value >>> 0) {
      throw `The option ${name} takes a whole number from 0 to 4,294,967,295.`;
    }
  }
}

export async function driveSimulation(
  simulation: wasm.Simulation,
  tell: (excerpt: Excerpt) => void,
  pace: Pace,
): Promise<SimulationReport> {
  const advance = (steps: number) => {
    if (!simulation.advance(steps)) return false;
    tell(simulation.excerpt());
    pace.obey("pause");
    return true;
  };
  if (await pace.run(advance, () => {})) simulation.stop();
  tell(simulation.excerpt());
  return simulation.report();
}
