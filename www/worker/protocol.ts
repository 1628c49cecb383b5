// The messages between the library and its workers.

import type {
  Dependence,
  Excerpt,
  Options,
  Outline,
  Path,
  Position,
  Progress,
  Report,
  ReportTemplates,
  SimulationReport,
  StateGraph,
  StopReason,
  Walk,
  Watch,
} from "../generated/types";

/** A model's text, or a file's bytes in any of the usual encodings. */
export type ModelSource = string | Uint8Array;

/** The checker's options, as the library takes them. With no `language`, `fileName` decides, or else the text. */
export interface ModelOptions extends Partial<Omit<Options, "files">> {
  /** Each file that `#include` may name, by its path. Nothing is ever read from a disk. */
  files?: Record<string, ModelSource | ArrayBuffer>;
}

export interface ModelRequest {
  source: ModelSource;
  options: ModelOptions;
}

export interface PathRequest extends ModelRequest {
  path: Partial<Path>;
}

/** The option `time`, which the worker reads and its host enforces. */
export interface TimeLimit {
  kind: "limit";
  seconds: number;
}

/** The worker needs a port to each of so many, which its host starts unless it has. */
export interface PortsWanted {
  kind: "ports";
  workers: number;
}

/** One for each worker of a check, but for the one that holds them. */
export type Ports = (MessagePort | undefined)[];

export type DependenceEvent = TimeLimit | { kind: "progress"; fraction: number };

/** After an excerpt the worker pauses, until its host has taken that in. */
export type SimulationEvent = TimeLimit | { kind: "excerpt"; excerpt: Excerpt };

/** What a check tells its host, which must be able to put a report together if the worker never answers. */
export type CheckEvent =
  | TimeLimit
  | PortsWanted
  | { kind: "templates"; templates: ReportTemplates }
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
  /** Helps with another worker's check, until it is ended. */
  assist: Signature<ModelRequest & { worker: number; workers: number }, void, PortsWanted>;
  dependence: Signature<ModelRequest & { audit: boolean }, Dependence, DependenceEvent>;
  simulate: Signature<ModelRequest & { walk: Walk; tellsSteps: boolean }, SimulationReport, SimulationEvent>;
  decode: Signature<Uint8Array, string>;
  outline: Signature<ModelRequest, Outline>;
  position: Signature<PathRequest & { walk?: Walk }, Position>;
  picks: Signature<PathRequest, number[]>;
  watch: Signature<PathRequest & { expressions: string[] }, Watch[]>;
  stateGraph: Signature<ModelRequest & { limit: number }, StateGraph>;
}

export type Operation = keyof Operations;

export type Control = "pause" | "resume" | { stop: StopReason };

export type ToWorker =
  | { kind: "module"; module: WebAssembly.Module }
  | { kind: "call"; id: number; operation: Operation; request: unknown }
  | { kind: "control"; control: Control }
  | { kind: "ports"; ports: Ports };

/** What moves to the worker with a message, and is not copied. */
export function transferredWith(message: ToWorker): MessagePort[] {
  return message.kind === "ports" ? message.ports.filter((port) => port !== undefined) : [];
}

export type FromWorker =
  | { kind: "progress"; id: number; progress: unknown }
  | { kind: "result"; id: number; result: unknown }
  // The request was wrong, and the worker can go on.
  | { kind: "refused"; id: number; reason: string }
  // With `lacksCode`, the cause is a function that the starter module leaves out.
  | { kind: "crashed"; reason: string; lacksCode?: boolean };

/**
 * A browser ends a worker without a word to its page. So a worker takes the lock of its own name and then posts this,
 * and its host asks for the same lock, which it gets when the worker is gone.
 */
export const HOLDS_LOCK = "holds its lock";
