// A model with its settings, as drafts, links and trace files all hold it.

import type { Move, Options, Path } from "../generated/types";
import { FormatError, isRecord } from "./reading";

export interface Work {
  name: string;
  source: string;
  options: Partial<Options>;
  /** Expressions shown beside a trace. */
  watches: string[];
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
  // These are the library's own, and never reach the checker.
  const forChecker = Object.entries(plainEntries(options)).filter(([name]) => !/^(signal$|on[A-Z])/.test(name));
  return {
    name: typeof value.name === "string" ? value.name.slice(0, 200) : "model.m",
    source: value.source,
    options: {
      ...Object.fromEntries(forChecker),
      language: options.language === "promela" ? "promela" : "murphi",
      constants: plainEntries(options.constants) as Options["constants"],
      properties: strings(options.properties),
    },
    watches: strings(value.watches).slice(0, 100),
  };
}

function readMove(value: unknown): Move {
  if (!isRecord(value) || typeof value.rule !== "string") throw new FormatError("a step of its trace names no rule");
  if (value.omitted) throw new FormatError("the middle of its run is left out, and so it cannot be replayed");
  const parameters = (Array.isArray(value.parameters) ? value.parameters : []).filter(isRecord);
  return {
    rule: value.rule,
    parameters: parameters.map(({ name, value }) => ({ name: plainText(name), value: plainText(value) })),
    instance: readIndex(value.instance) ?? 0,
  };
}

const readIndex = (value: unknown) => (typeof value === "number" && value >>> 0 === value ? value : null);

/** Keeps only the choices of a trace. Its values are never trusted: they come from replaying these. */
export function readPath(value: unknown): Path {
  if (!isRecord(value) || !Array.isArray(value.steps)) throw new FormatError("it holds no trace");
  return {
    startRule: value.startRule == null ? null : readMove(value.startRule),
    steps: value.steps.map(readMove),
    loopStart: readIndex(value.loopStart),
  };
}
