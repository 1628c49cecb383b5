// The messages between the library and its workers.

import type { Options, Progress, Report, StopReason } from "../generated/types";

/** A model's text, or a file's bytes in any of the usual encodings. */
export type ModelSource = string | Uint8Array;

export interface ModelRequest {
  source: ModelSource;
  options: Partial<Options>;
}

/** What a check tells its host, which must be able to write a report of its own if the worker never answers. */
export type CheckEvent =
  | { kind: "limit"; seconds: number }
  | { kind: "outline"; report: Report }
  | { kind: "progress"; progress: Progress }
  | { kind: "output"; text: string };

interface Signature<Request, Result, Progress = never> {
  request: Request;
  result: Result;
  progress: Progress;
}

/** What a worker can do. */
export interface Operations {
  check: Signature<ModelRequest, Report, CheckEvent>;
}

export type Operation = keyof Operations;

export type Control = "pause" | "resume" | { stop: StopReason };

export type ToWorker =
  | { kind: "module"; module: WebAssembly.Module }
  | { kind: "call"; id: number; operation: Operation; request: unknown }
  | { kind: "control"; control: Control };

export type FromWorker =
  | { kind: "progress"; id: number; progress: unknown }
  | { kind: "result"; id: number; result: unknown }
  // The request was wrong, and the worker can go on.
  | { kind: "refused"; id: number; reason: string }
  | { kind: "crashed"; reason: string };
