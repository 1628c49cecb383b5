// The benchmark's models with wide states. They are other people's, so they are not in this repository.

import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { fail } from "../../scripts/shell.js";

/** docs/performance.md says where to get them. */
const WIDE_CASES = [
  "ldash.m,symmetry",
  "newcache3.m,ProcCount=4",
  "newlist6.m,CellCount=6,symmetry",
  "vcxlgen-mesi.m,time=10s",
  "vcxlgen-rcc.m",
];

/** The wide cases, with the paths of their files anywhere below a folder. */
export function wideCases(folder) {
  const files = readdirSync(folder, { recursive: true });
  return WIDE_CASES.map((text) => {
    const [name, ...settings] = text.split(",");
    const file = files.find((path) => basename(path) === name) ?? fail(`There is no ${name} below ${folder}.`);
    return [join(folder, file), ...settings].join(",");
  });
}
