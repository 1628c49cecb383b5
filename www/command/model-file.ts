// The model that a subcommand is given: its file, its language and its constants.

import { decodeText } from "../formats/read-text";
import type { Diagnostic, Language, Options } from "../generated/types";
import { nodeHost } from "../library/node-host";
import { guessLanguage, languageOf } from "../text/language";
import { type Arguments, type Flag, UsageError } from "./arguments";
import { readInput } from "./files";
import { printDiagnostics } from "./print-report";

export const MODEL_FLAGS: Record<string, Flag> = {
  const: { value: "NAME=VALUE", help: "Replaces a constant's definition; repeatable" },
  language: { value: "NAME", help: "murphi or promela; by default, .pml is Promela" },
  property: { value: "NAME", help: "Only this property, or none; repeatable" },
};

interface ModelFile {
  path: string;
  source: Uint8Array;
  options: Partial<Options>;
}

export function readModel(args: Arguments): ModelFile {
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

/** Prints a model's diagnostics, and their likely cause if it has errors and looks like the other language. */
export async function printProblems({ path, source, options }: ModelFile, diagnostics: Diagnostic[]): Promise<void> {
  printDiagnostics(path, diagnostics);
  if (!diagnostics.some(({ severity, location }) => severity === "error" && location)) return;
  // A file that is not text looks like neither language.
  const likely = await decodeText(nodeHost, source).then(guessLanguage, () => undefined);
  if (!likely || likely === options.language) return;
  console.error(`note: The model seems to be in the other language. Try --language ${likely}.`);
}
