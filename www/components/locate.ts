// How a view points at the source, without knowing where the editor is.

import type { Location } from "../generated/types";

/** A stretch of the source to highlight: one of two rules, or the code at fault. */
export interface Mark {
  location: Location;
  look: "first" | "second" | "fault";
  /** Gives lines about the value of a name, at the step that the mark belongs to. */
  inspect?: (hovered: Hovered) => string[];
}

/** A name under the pointer. */
export interface Hovered {
  file: string | null;
  offset: number;
  /** Its line up to the name's end, and from there on. */
  before: string;
  after: string;
  /** The definition of a name, if it is an alias there. */
  aliasOf(name: string): string | undefined;
}

/** Asks whoever holds the editor to highlight these, and to scroll to the first. */
export function locate(from: Element, marks: Mark[]): void {
  from.dispatchEvent(new CustomEvent("locate", { detail: marks, bubbles: true, composed: true }));
}
