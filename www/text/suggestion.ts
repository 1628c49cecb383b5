// The nearest valid name, for messages about a wrong one.

const LONGEST_NAME = 200;

/** " Did you mean ...?", or nothing if no candidate is near. */
export function suggestion(name: string, candidates: readonly string[]): string {
  const wanted = name.slice(0, LONGEST_NAME).toLowerCase();
  const tolerance = Math.min(Math.max(Math.floor(wanted.length / 3), 1), 3);
  // Longer and shorter forms of a word, as "constants" for "const", start alike.
  const stem = /^-*\w{4}/.exec(wanted)?.[0];
  const [best] = candidates
    .map((text) => ({ text, distance: editDistance(wanted, text.slice(0, LONGEST_NAME).toLowerCase()) }))
    .filter(({ text, distance }) => distance <= tolerance || (stem && text.toLowerCase().startsWith(stem)))
    .sort((a, b) => a.distance - b.distance);
  return best ? ` Did you mean ${best.text}?` : "";
}

/** The nearest name, or else all of them. */
export function suggestionOrChoices(name: string, candidates: readonly string[]): string {
  return suggestion(name, candidates) || ` Choose from ${candidates.join(", ")}.`;
}

/** Swapping two neighbours counts as one edit. */
function editDistance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, column) => column)];
  const cost = (row: number, column: number) => rows[row]?.[column] ?? Infinity;
  for (let row = 1; row <= from.length; row++) {
    const costs = (rows[row] = [row]);
    for (let column = 1; column <= to.length; column++) {
      const isSwap = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      costs[column] = Math.min(
        cost(row - 1, column) + 1,
        cost(row, column - 1) + 1,
        cost(row - 1, column - 1) + Number(from[row - 1] !== to[column - 1]),
        isSwap ? cost(row - 2, column - 2) + 1 : Infinity,
      );
    }
  }
  return cost(from.length, to.length);
}
