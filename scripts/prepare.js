// npm runs this before it packs, and on every install. A package needs dist/; a checkout builds when it is asked to.

import { isInside, root, run } from "./shell.js";

const { npm_command: command = "", npm_config_ignore_scripts: ignoresScripts, INIT_CWD: caller = root } = process.env;
const isForOthers = ["pack", "publish"].includes(command) || !isInside(root, caller);

if (isForOthers && ignoresScripts !== "true") run(process.execPath, ["scripts/build.js"]);
