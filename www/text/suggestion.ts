// The nearest valid name, for messages about a wrong one.

/** " Did you mean ...?", or nothing if no candidate is near. */
export function suggestion(name: string, candidates: string[]): string {
  const distanceTo = (candidate: string) =>
    name.length > 3 && candidate.startsWith(name) ? 1 : editDistance(name.toLowerCase(), candidate.toLowerCase());
  const [best] = candidates
    .map((text) => ({ text, distance: distanceTo(text) }))
    .sort((a, b) => a.distance - b.distance);
  return best && best.distance <= Math.min(Math.ceil(name.length / 3), 3) ? ` Did you mean ${best.text}?` : "";
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 0; line < from.length; line++) {
    let left = line + 1;
    const costs = above.slice(1).map((up, column) => {
      const diagonal = (above[column] ?? 0) + Number(from[line] !== to[column]);
      return (left = Math.min(left + 1, up + 1, diagonal));
    });
    above = [line + 1, ...costs];
  }
  return above[to.length] ?? 0;
}
