// Runs a test in its long form. The variables are set here, since each shell has its own syntax for that.

import { fail, runPackage } from "./shell.js";

/** @type {Record<string, { filter: string, environment: Record<string, string> }>} */
const TESTS = {
  fuzz: { filter: "tests/fuzz", environment: { UNWEAVE_FUZZ_ROUNDS: process.env.UNWEAVE_FUZZ_ROUNDS || "300000" } },
  git: { filter: "tests/package", environment: { UNWEAVE_INSTALL: "git" } },
};

const [name = "", ...more] = process.argv.slice(2);
const { filter, environment } = TESTS[name] ?? fail(`Name a test: ${Object.keys(TESTS).join(" or ")}.`);
runPackage("vitest/vitest.mjs", ["run", filter, ...more], environment);
