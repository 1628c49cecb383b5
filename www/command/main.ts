#!/usr/bin/env node
// The `unweave` command.

import { version } from "../../package.json";
import { suggestionOrChoices } from "../text/suggestion";
import { helpFor, parse, type Subcommand, UsageError } from "./arguments";
import { printError } from "./terminal";

/** Each is loaded only when it is needed, since most checks take less time than Node's start. */
const SUBCOMMANDS: Record<string, () => Promise<{ default: Subcommand }>> = {
  check: () => import("./check"),
  simulate: () => import("./simulate"),
  deps: () => import("./deps"),
  grade: () => import("./grade"),
  serve: () => import("./serve"),
};

async function overview(): Promise<string> {
  const lines = Object.values(SUBCOMMANDS).map(async (load) => {
    const { usage, purpose } = (await load()).default;
    return `  unweave ${usage.padEnd(30)} ${purpose}`;
  });
  const list = (await Promise.all(lines)).join("\n");
  return `Unweave checks Murphi and Promela models.\n\n${list}\n\nunweave COMMAND --help lists a command's options.`;
}

async function main([name = "--help", ...args]: string[]): Promise<number> {
  if (["--help", "-h", "help", "--version"].includes(name)) {
    console.log(name === "--version" ? version : await overview());
    return 0;
  }
  let subcommand: Subcommand | undefined;
  try {
    const load = Object.hasOwn(SUBCOMMANDS, name) ? SUBCOMMANDS[name] : undefined;
    if (!load)
      throw new UsageError(`There is no command "${name}".${suggestionOrChoices(name, Object.keys(SUBCOMMANDS))}`);
    subcommand = (await load()).default;
    if (!args.includes("--help") && !args.includes("-h")) return await subcommand.run(parse(args, subcommand.flags));
    console.log(helpFor(subcommand));
    return 0;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    printError(error.message);
    if (args.includes("--json") && subcommand?.refusal) console.log(JSON.stringify(subcommand.refusal(error.message)));
    return 2;
  }
}

// A reader such as `head` may leave early. That must not change the exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

// Not awaited: the subcommands import from this module, and would wait for it for ever.
void main(process.argv.slice(2)).then((code) => (process.exitCode = code));
