// The nearest valid name, for messages about a wrong one.

import editDistance from "damerau-levenshtein";

const LONGEST_NAME = 200;

/** " Did you mean ...?", or nothing if no candidate is near. */
export function suggestion(name: string, candidates: readonly string[]): string {
  const wanted = name.slice(0, LONGEST_NAME).toLowerCase();
  const tolerance = Math.min(Math.max(Math.floor(wanted.length / 3), 1), 3);
  // Longer and shorter forms of a word, as "constants" for "const", start alike.
  const stem = /^-*\w{4}/.exec(wanted)?.[0];
  const [best] = candidates
    .map((text) => ({ text, distance: editDistance(wanted, text.slice(0, LONGEST_NAME).toLowerCase()).steps }))
    .filter(({ text, distance }) => distance <= tolerance || (stem && text.toLowerCase().startsWith(stem)))
    .sort((a, b) => a.distance - b.distance);
  return best ? ` Did you mean ${best.text}?` : "";
}

/** The nearest name, or else all of them. */
export function suggestionOrChoices(name: string, candidates: readonly string[]): string {
  return suggestion(name, candidates) || ` Choose from ${candidates.join(", ")}.`;
}
