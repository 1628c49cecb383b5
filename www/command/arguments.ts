// Reads a subcommand's arguments, and writes its help, from one table of flags.

import { parseArgs } from "node:util";
import { suggestion } from "../text/suggestion";

/** A mistake in the call, which one line explains. */
export class UsageError extends Error {}

export interface Flag {
  /** What stands for its value in the help. A flag without one is a switch. */
  value?: string;
  help: string;
}

export interface Subcommand {
  usage: string;
  purpose: string;
  flags: Record<string, Flag>;
  /** The end of its help. */
  epilogue?: string;
  /** Gives the exit code. */
  run(args: Arguments): Promise<number>;
  /** What `--json` prints after a mistake in the call. */
  refusal?(message: string): unknown;
}

export class Arguments {
  readonly operands: string[] = [];
  readonly values = new Map<string, string[]>();

  has(flag: string): boolean {
    return this.values.has(flag);
  }

  /** Each value of a flag that may be repeated. */
  all(flag: string): string[] {
    return this.values.get(flag) ?? [];
  }

  /** The value of a flag. Of several, the last wins. */
  last(flag: string): string | undefined {
    return this.all(flag).at(-1);
  }

  wholeNumber(flag: string, highest: number): number | undefined {
    const text = this.last(flag);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) <= highest) return Number(text);
    throw new UsageError(`--${flag} takes a whole number up to ${highest}, not "${text}".`);
  }
}

/** A command that is copied from slides may have a dash for its two hyphens. */
function operand(text: string, flags: Record<string, Flag>): string {
  const name = /^[–—−]-?([\w-]+)/.exec(text)?.[1];
  if (name && Object.hasOwn(flags, name)) throw new UsageError(`${text} starts with a dash. Did you mean --${name}?`);
  return text;
}

export function parse(args: string[], flags: Record<string, Flag>): Arguments {
  const types = Object.entries(flags).map(([name, { value }]) => [name, { type: value ? "string" : "boolean" }]);
  const parsed = new Arguments();
  for (const token of parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true }).tokens) {
    if (token.kind === "positional") parsed.operands.push(operand(token.value, flags));
    if (token.kind !== "option") continue;
    const { name, rawName, value } = token;
    const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
    if (!flag) {
      const known = Object.keys(flags).map((each) => `--${each}`);
      const written = args[token.index]?.split("=")[0] ?? rawName;
      throw new UsageError(`There is no option ${written}.${suggestion(written, known) || " See --help."}`);
    }
    if (flag.value && (value === undefined || (!token.inlineValue && value.startsWith("--")))) {
      throw new UsageError(`${rawName} needs a value: ${flag.value}.`);
    }
    if (!flag.value && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    parsed.values.set(name, [...parsed.all(name), value ?? ""]);
  }
  return parsed;
}

export function helpFor({ usage, purpose, flags, epilogue }: Subcommand): string {
  const lines = Object.entries(flags).map(([name, { value = "", help }]) => {
    return `  ${`--${name} ${value}`.padEnd(26)} ${help.replaceAll("\n", `\n${" ".repeat(29)}`)}`;
  });
  return [`Usage: unweave ${usage}`, `${purpose}.`, lines.join("\n"), epilogue].filter(Boolean).join("\n\n");
}
