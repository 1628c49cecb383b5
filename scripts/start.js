// Sets up what is missing, builds the playground and serves it. Arguments go to `unweave serve`.

import { run } from "./shell.js";

run(process.execPath, ["scripts/build.js", "node", "site"]);
run(process.execPath, ["dist/library/command.js", "serve", ...process.argv.slice(2)]);
