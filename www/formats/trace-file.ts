// Exported traces: the trace as reports have it, with the model that it is a run of.

import type { Trace, Violation } from "../generated/types";
import { expectVersion, FormatError, isRecord, parseJson } from "./reading";
import { type LabelledPath, readPath, readWork, versionFor, type Work, WORK_VERSION } from "./work";

const FORMAT = "unweave-trace";

export function writeTraceFile(model: Work, trace: Trace, violation: Violation | null): string {
  return JSON.stringify({ format: FORMAT, version: versionFor(model), model, violation, trace });
}

/** Also reads the report of `unweave check --json`, which has a trace and no model. */
export function readTraceFile(text: string): { path: LabelledPath; model?: Work } {
  const value = parseJson(text);
  if (!isRecord(value)) throw new FormatError("it holds no trace");
  if (value.format === FORMAT) expectVersion(value.version, WORK_VERSION);
  return { path: readPath(value.trace), model: value.model == null ? undefined : readWork(value.model) };
}
