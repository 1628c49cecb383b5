// Where the classroom's links lead.

import { openable } from "../formats/packing";

/** The single-file builds lie side by side, with no site around them. */
export const PLAYGROUND = import.meta.env.MODE === "single-file" ? "unweave.html" : "index.html";

/** This page's full address, with another fragment. */
export function linkTo(fragment: string): string {
  return location.href.replace(/[?#].*/s, "") + openable(fragment);
}
