// One check.

import type { Progress, Report, ReportTemplates } from "../generated/types";
import type { CheckEvent, ModelOptions, ModelSource } from "../worker/protocol";
import { Refusal, WorkerError } from "./connection";
import type { Host } from "./host";
import { interruption, rejection } from "./unanswered";
import { Task } from "./task";

/** The checker's options, and the ways to follow and end a check. */
export interface CheckOptions extends ModelOptions {
  /** Called up to ten times a second, more often at first, and once at the end. */
  onProgress?: (progress: Progress) => void;
  /** Gets what the model prints. */
  onOutput?: (text: string) => void;
  /** Aborting ends the check with the verdict `incomplete`. */
  signal?: AbortSignal;
}

const GRACE_MS = 250;
/** A step of a proof can be long, and only the worker knows what was searched and why the proof failed. */
const PROOF_GRACE_MS = 900;

/** A check in progress. */
export class Run extends Task {
  /** Fails only with what a callback throws. A check that cannot finish is `incomplete`, and says why. */
  readonly report: Promise<Report>;
  /** A report with the rules and properties and no counts, once the model has been read. */
  outline?: Report;

  /** @param onOutline Called once `outline` is there. */
  constructor(
    host: Host,
    source: ModelSource,
    options: CheckOptions,
    private readonly onOutline?: () => void,
  ) {
    super(host, options.every ? PROOF_GRACE_MS : GRACE_MS);
    this.report = this.#finish(source, options);
  }

  async #finish(source: ModelSource, { onProgress, onOutput, signal, ...options }: CheckOptions): Promise<Report> {
    let progress: Progress | undefined;
    let templates: ReportTemplates | undefined;
    const hear = (event: CheckEvent) => {
      if (event.kind === "templates") templates = event.templates;
      if (event.kind === "outline") {
        this.outline = event.report;
        this.onOutline?.();
      }
      if (event.kind === "output") onOutput?.(event.text);
      if (event.kind !== "progress") return;
      progress = event.progress;
      onProgress?.(progress);
    };
    try {
      return await this.perform("check", { source, options }, signal, hear);
    } catch (error) {
      if (error instanceof Refusal) return rejection(error.message);
      if (!(error instanceof WorkerError)) throw error;
      const { outline, stopped = "failure", elapsedMs } = this;
      return interruption({ templates, outline, progress, seconds: elapsedMs / 1000, stopped, cause: error.reason });
    }
  }
}
