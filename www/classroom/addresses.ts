// Where the classroom's links lead.

import { openable } from "../formats/packing";

/** The single-file builds lie side by side, with no site around them. */
export const PLAYGROUND = import.meta.env.MODE === "single-file" ? "unweave.html" : "index.html";

/** This page's full address, with another fragment. */
export function linkTo(fragment: string): string {
  return location.href.replace(/[?#].*/s, "") + openable(fragment);
}

/** The address of a hand-in in the table of grades, by its row and column as in `3-0`. */
export const cellAddress = (place: string): string => `#grade=${place}`;

export const TRIAL_ADDRESS = "#make=trial";
