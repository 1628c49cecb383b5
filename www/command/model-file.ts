// The model that a subcommand is given: its files, its language and its constants.

import { decodeText } from "../formats/read-text";
import type { Diagnostic, Language } from "../generated/types";
import type { ModelOptions } from "../library/library";
import { nodeHost } from "../library/node-host";
import { guessLanguage, languageOf } from "../text/language";
import { type Arguments, type Flag, UsageError } from "./arguments";
import { readInput } from "./files";
import { readIncluded } from "./includes";
import { printDiagnostics } from "./print-report";
import { inert } from "./terminal";

export const MODEL_FLAGS: Record<string, Flag> = {
  const: { value: "NAME=VALUE", help: "Replaces a constant's definition; repeatable" },
  language: { value: "NAME", help: "murphi or promela; by default, the file's suffix\ndecides, or else its text" },
  property: { value: "NAME", help: "Only this property, or none; repeatable" },
};

interface ModelFile {
  path: string;
  source: Uint8Array;
  options: ModelOptions;
  /** The likely causes of errors, if there are any. */
  advice: string[];
}

export async function readModel(args: Arguments): Promise<ModelFile> {
  const [path, extra] = args.operands;
  if (path === undefined) throw new UsageError("Name the file of a model.");
  if (extra !== undefined) throw new UsageError(`Name one model, not both ${path} and ${extra}.`);
  const constants = args.all("const").map((text) => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
    if (!name) throw new UsageError(`--const takes NAME=VALUE, not "${text}".`);
    return [name, value];
  });
  const source = readInput(path);
  // The checker says what is wrong with a file that is not text.
  const text = await decodeText(nodeHost, source).catch(() => "");
  const language = (args.last("language") ?? languageOf(path, text)) as Language;
  const options = { language, constants: Object.fromEntries(constants), properties: args.all("property") };
  const likely = guessLanguage(text) ?? language;
  const advice = likely === language ? [] : [`The model seems to be in the other language. Try --language ${likely}.`];
  const mayInclude = language === "promela" && text.includes("include");
  if (path === "-") {
    if (mayInclude && text.includes("#")) advice.push("Standard input cannot include files. Name the model's file.");
    return { path, source, options, advice };
  }
  const named = { ...options, fileName: path };
  const { files, failure } = mayInclude ? await readIncluded(source, named) : { files: {} };
  return { path, source, options: { ...named, files }, advice: advice.concat(failure ?? []) };
}

/** Prints a model's diagnostics, and their likely cause if it has errors. */
export function printProblems({ path, advice }: ModelFile, diagnostics: Diagnostic[]): void {
  printDiagnostics(path, diagnostics);
  if (!diagnostics.some(({ severity, location }) => severity === "error" && location)) return;
  for (const sentence of advice) console.error(`note: ${inert(sentence)}`);
}
