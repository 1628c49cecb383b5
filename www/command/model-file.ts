// The model that a subcommand is given: its file, its language and its constants.

import { closeSync, openSync, readdirSync, readSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Language, Options } from "../generated/types";
import { languageOf } from "../text/describe";
import { suggestion } from "../text/suggestion";
import { type Arguments, type Flag, UsageError } from "./arguments";

/** More than any source that the checker takes, in any encoding. It keeps a wrong file from filling the memory. */
const LARGEST_FILE = 32 << 20;

export const MODEL_FLAGS: Record<string, Flag> = {
  const: { value: "NAME=VALUE", help: "Replaces a constant's definition; repeatable" },
  language: { value: "NAME", help: "murphi or promela; by default, .pml is Promela" },
  property: { value: "NAME", help: "Only this property, or none; repeatable" },
};

/** The bytes of a file, or of standard input for `-`. */
export function readInput(path: string): Uint8Array {
  const buffer = Buffer.allocUnsafe(LARGEST_FILE + 1);
  let length = 0;
  try {
    const file = path === "-" ? 0 : openSync(path, "r");
    for (let read; (read = readSync(file, buffer, length, buffer.length - length, null)) > 0;) length += read;
    if (file !== 0) closeSync(file);
  } catch (error) {
    throw new UsageError(whyUnreadable(path, error as NodeJS.ErrnoException));
  }
  if (length > LARGEST_FILE) throw new UsageError(`${path} is larger than ${LARGEST_FILE >> 20} MiB.`);
  return new Uint8Array(buffer.subarray(0, length));
}

function whyUnreadable(path: string, error: NodeJS.ErrnoException): string {
  if (error.code === "EISDIR") return `${path} is a folder, not a file.`;
  if (error.code !== "ENOENT") return `${path} cannot be read (${error.message}).`;
  try {
    return `There is no file ${path}.${suggestion(basename(path), readdirSync(dirname(path)))}`;
  } catch {
    return `There is no file ${path}.`;
  }
}

export function readModel(args: Arguments): { path: string; source: Uint8Array; options: Partial<Options> } {
  const [path, extra] = args.operands;
  if (path === undefined) throw new UsageError("Name the file of a model.");
  if (extra !== undefined) throw new UsageError(`Name one model, not both ${path} and ${extra}.`);
  const constants = args.all("const").map((text) => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
    if (!name) throw new UsageError(`--const takes NAME=VALUE, not "${text}".`);
    return [name, value];
  });
  const language = (args.last("language") ?? languageOf(path)) as Language;
  const options = { language, constants: Object.fromEntries(constants), properties: args.all("property") };
  return { path, source: readInput(path), options };
}
