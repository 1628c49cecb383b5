// The model that a subcommand is given: its file, its language and its constants.

import type { Diagnostic, Language, Options } from "../generated/types";
import { guessLanguage, languageOf } from "../text/language";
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

/** Names the likely cause when the text has errors and looks like the other language. */
export function suggestLanguage(source: Uint8Array, { language }: Partial<Options>, diagnostics: Diagnostic[]): void {
  if (!diagnostics.some(({ severity, location }) => severity === "error" && location)) return;
  // Without its zero bytes, UTF-16 shows its keywords too.
  const likely = guessLanguage(new TextDecoder().decode(source).replaceAll("\0", ""));
  if (!likely || likely === language) return;
  console.error(`note: The model seems to be in the other language. Try --language ${likely}.`);
}
