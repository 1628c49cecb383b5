// How a view points at the source, without knowing where the editor is.

import type { Location } from "../generated/types";

/** A stretch of the source to highlight: one of two rules, or the code at fault. */
export interface Mark {
  location: Location;
  look: "first" | "second" | "fault";
}

/** Asks whoever holds the editor to highlight these, and to scroll to the first. */
export function locate(from: Element, marks: Mark[]): void {
  from.dispatchEvent(new CustomEvent("locate", { detail: marks, bubbles: true, composed: true }));
}
