// A model with its settings, as drafts, links and trace files all hold it.

import type { Move, Options, Path, Shortcut } from "../generated/types";
import { languageOf, nameInLanguage } from "../text/language";
import { SHORTCUTS } from "../text/steps";
import { FormatError, isRecord, isTextList } from "./reading";

export interface Work {
  name: string;
  source: string;
  /** The other files, which `#include` may name, by their paths. */
  files?: Record<string, string>;
  options: Partial<Options>;
  /** Expressions shown beside a trace. */
  watches: string[];
}

/** The version of the formats that hold work. Version 2 added `files`. */
export const WORK_VERSION = 2;

export const hasFiles = ({ files = {} }: Pick<Work, "files">): boolean => Object.keys(files).length > 0;

/** The earliest version that can hold this work, so that an older copy of Unweave opens all that it can. */
export const versionFor = (work: Work): number => (hasFiles(work) ? WORK_VERSION : 1);

/** The options that give the checker the files. One file needs no name, and so renaming it outdates no result. */
export function fileOptions({ name, files }: Pick<Work, "name" | "files">): Partial<Options> {
  return hasFiles({ files }) ? { fileName: name, files } : {};
}

const isPlain = (value: unknown) => typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
const plainText = (value: unknown) => (isPlain(value) ? String(value) : "");
const strings = (value: unknown) => (Array.isArray(value) ? value.filter((item) => typeof item === "string") : []);
const plainEntries = (value: unknown) =>
  Object.fromEntries(Object.entries(isRecord(value) ? value : {}).filter(([, each]) => isPlain(each)));

/** Gives parsed JSON the shape of work. The checker judges the values of the options. */
export function readWork(value: unknown): Work {
  if (!isRecord(value) || typeof value.source !== "string") throw new FormatError("it holds no model");
  const options = isRecord(value.options) ? value.options : {};
  // These are the library's own, or are made from the work's other fields.
  const isOwn = (option: string) => /^(signal$|on[A-Z]|files$|fileName$)/.test(option);
  const forChecker = Object.entries(plainEntries(options)).filter(([option]) => !isOwn(option));
  const given = typeof value.name === "string" ? value.name.slice(0, 200) : undefined;
  const language = (options.language ?? languageOf(given ?? "", value.source)) === "promela" ? "promela" : "murphi";
  const name = given ?? nameInLanguage("model.m", language);
  return {
    name,
    source: value.source,
    ...(value.files == null ? {} : { files: readFiles(value.files, name) }),
    options: {
      ...Object.fromEntries(forChecker),
      language,
      constants: plainEntries(options.constants) as Options["constants"],
      properties: strings(options.properties),
    },
    watches: strings(value.watches).slice(0, 100),
  };
}

function readFiles(value: unknown, mainName: string): Record<string, string> {
  if (!isRecord(value) || !isTextList(Object.values(value))) throw new FormatError("one of its files is not text");
  if (Object.hasOwn(value, mainName)) throw new FormatError("two of its files have the same name");
  return value as Record<string, string>;
}

/** A path that also tells how the search took its steps, which no replay can. */
export interface LabelledPath extends Path {
  steps: (Move & { shortcut?: Shortcut })[];
}

const isShortcut = (value: unknown): value is Shortcut => typeof value === "string" && Object.hasOwn(SHORTCUTS, value);

function readMove(value: unknown): LabelledPath["steps"][number] {
  if (!isRecord(value) || typeof value.rule !== "string") throw new FormatError("a step of its trace names no rule");
  if (value.omitted) throw new FormatError("the middle of its run is left out, and so it cannot be replayed");
  const parameters = (Array.isArray(value.parameters) ? value.parameters : []).filter(isRecord);
  return {
    rule: value.rule,
    parameters: parameters.map(({ name, value }) => ({ name: plainText(name), value: plainText(value) })),
    instance: readIndex(value.instance) ?? 0,
    ...(isShortcut(value.shortcut) ? { shortcut: value.shortcut } : {}),
  };
}

const readIndex = (value: unknown) => (typeof value === "number" && value >>> 0 === value ? value : null);

/** Keeps only the choices of a trace. Its values are never trusted: they come from replaying these. */
export function readPath(value: unknown): LabelledPath {
  if (!isRecord(value) || !Array.isArray(value.steps)) throw new FormatError("it holds no trace");
  return {
    startRule: value.startRule == null ? null : readMove(value.startRule),
    steps: value.steps.map(readMove),
    loopStart: readIndex(value.loopStart),
  };
}
