// What a page asks of the checker.

import type { Options } from "../generated/types";

/** A model with the options to run it with. */
export interface CheckInput {
  source: string;
  options: Partial<Options>;
}

export function isSameInput(one: CheckInput | undefined, other: CheckInput | undefined): boolean {
  return one?.source === other?.source && JSON.stringify(one?.options) === JSON.stringify(other?.options);
}
