// The model that a subcommand is given: its file, its language and its constants.

import type { Language, Options } from "../generated/types";
import { languageOf } from "../text/describe";
import { type Arguments, type Flag, UsageError } from "./arguments";
import { readInput } from "./files";

export const MODEL_FLAGS: Record<string, Flag> = {
  const: { value: "NAME=VALUE", help: "Replaces a constant's definition; repeatable" },
  language: { value: "NAME", help: "murphi or promela; by default, .pml is Promela" },
  property: { value: "NAME", help: "Only this property, or none; repeatable" },
};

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
