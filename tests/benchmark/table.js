// The benchmark's output, as Markdown tables.

export const seconds = (value) => value.toFixed(value < 10 ? 3 : 1);
export const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

export function header(...titles) {
  console.log();
  row(...titles);
  row(...titles.map(() => "---"));
}

export function expectSame(title, what, ours, theirs) {
  if (ours === theirs) return;
  console.error(`${title}: ${what} is ${ours} in Unweave and ${theirs} in the other checker.`);
  process.exitCode = 1;
}
