// What an edit has removed. It tells a change to a model from a change of model.

import type { ChangeSet, Text } from "@codemirror/state";

export interface Erasure {
  text: string;
  /** Whether next to nothing is left of the text, as when another is pasted over it. */
  isWhole: boolean;
}

const WHOLE_SHARE = 0.9;

export function erasure(before: Text, changes: ChangeSet): Erasure | undefined {
  let text = "";
  changes.iterChangedRanges((from, to) => (text += before.sliceString(from, to)));
  return text ? { text, isWhole: text.length >= before.length * WHOLE_SHARE } : undefined;
}
