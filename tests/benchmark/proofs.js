// `npm run bench:proofs`: which models are proved for every size, how fast, and why the others are not.

import { readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { fail, root } from "../../scripts/shell.js";
import { measure } from "./peers.js";

const USAGE = "npm run bench:proofs -- [--only-given] [--time LIMIT] [FILE,CONSTANT...]";

const flag = { type: "boolean" };
const options = { "only-given": flag, help: flag, time: { type: "string", default: "1m" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
if (values.help || positionals.some((text) => text.split(",").length !== 2)) fail(USAGE);

const examples = readdirSync(join(root, "models"))
  .map((name) => join(root, "models", name))
  .filter((file) => file.endsWith(".m") && /^\s*(const\s+)?N\s*:/m.test(readFileSync(file, "utf8")));
const given = positionals.map((text) => text.split(","));
const cases = [
  ...(values["only-given"] ? [] : examples.map((file) => [file, "N"])),
  ...given.map(([path, constant]) => [resolve(process.env.INIT_CWD ?? ".", path), constant]),
];

function outcome({ proof, violation, unproved, stopped, summary }, constant) {
  if (proof) return ["Proved", `Lemmas: ${proof.lemmas.length}, cutoff: ${proof.cutoff}`];
  if (violation) return ["Violated", `With ${constant} = ${violation.constants[constant]}`];
  if (!unproved) return ["No result", summary];
  const searched = `Searched to ${unproved.searched.at(-1) ?? 0}`;
  return [searched, stopped === "unproved" ? unproved.reason.replace(/, from a state.*/, ".") : "Out of time"];
}

console.log("| Model | Constant | Outcome | Time (s) | Details |\n|---|---|---|---|---|");
for (const [file, constant] of cases) {
  const flags = ["--every", constant, "--time", values.time, "--json"];
  const command = [join(root, "dist/library/command.js"), "check", file, ...flags];
  const { output, seconds } = await measure(process.execPath, command, { mayFail: true });
  const [word, details] = outcome(JSON.parse(output), constant);
  console.log(`| ${[basename(file), constant, word, seconds.toFixed(1), details].join(" | ")} |`);
}
