// `npm run bench:scale`: how time and memory grow from a large model to one of ten times its size.

import { checkCapped } from "../limits/capped.js";
import { GROWING } from "../limits/shapes.js";

const MEGABYTES = 2048;

async function cost(name, source) {
  const { report, memory } = await checkCapped(name, source, ["--reduce", "none"], MEGABYTES);
  return { verdict: report.verdict, seconds: report.seconds.total, megabytes: memory / 2 ** 20 };
}

const pair = (costs, field, digits) => costs.map((each) => each[field].toFixed(digits)).join(" → ");

console.log("| Model | Size | Verdict | Seconds | Peak memory (MB) |\n|---|--:|---|--:|--:|");
for (const [name, [size, write]] of Object.entries(GROWING)) {
  const costs = [await cost(name, write(size)), await cost(name, write(size * 10))];
  const verdicts = [...new Set(costs.map(({ verdict }) => verdict))].join(" → ");
  const cells = [name, `${size} → ${size * 10}`, verdicts, pair(costs, "seconds", 2), pair(costs, "megabytes", 0)];
  console.log(`| ${cells.join(" | ")} |`);
}
