// Keeps Explore's answers in step with the model and the path.

import { readPath } from "../../formats/work";
import type { Path, Position, Reduce, StateGraph, Walk } from "../../generated/types";
import { WorkerError } from "../../library/connection";
import { isSameInput, type CheckInput } from "../../library/check-input";
import type { Service } from "../../library/service";
import { messageOf } from "../../text/errors";
import type { Analysis } from "../editor/analysis";

/** More states than this make a picture that nobody can read. */
const LARGEST_GRAPH = 250;

export interface Services {
  stepper: Service;
  /** The reduction's analysis may take a while, and must not hold up stepping. */
  reducer: Service;
}

/** What is explored, as it stands. */
interface Subject {
  input: CheckInput;
  analysis?: Analysis;
  path: Partial<Path>;
  services: Services;
  /** Called when a walk, or a change to the model, leads elsewhere. */
  go(path: Partial<Path>): void;
  requestUpdate(): void;
}

export class Exploration {
  input: CheckInput = { source: "", options: {} };
  position?: Position;
  problem?: string;
  /** The instances that the reduction fires, once it has answered. */
  picks?: Set<number>;
  graph?: StateGraph;

  #hasErrors = false;
  #path?: Partial<Path>;
  #isLocating = false;
  #reduce?: Reduce;
  #picksFor?: Position;
  #graphFor?: CheckInput;

  constructor(private readonly subject: Subject) {}

  get #reducer() {
    return this.subject.services.reducer;
  }

  /** Asks whatever has not been asked about the subject as it stands. */
  follow(reduce: Reduce, wantsGraph: boolean): void {
    const { input, path, analysis, services } = this.subject;
    // The outline arrives when the typing pauses.
    if (!analysis) return;
    this.#hasErrors = analysis.outline.diagnostics.some(({ severity }) => severity === "error");
    const isNewModel = !isSameInput(input, this.input);
    if (isNewModel || reduce !== this.#reduce) {
      this.#reducer.abandon();
      this.#reduce = reduce;
      this.picks = this.graph = this.#picksFor = this.#graphFor = undefined;
    }
    if (isNewModel) {
      // The last model may be in a rule that never returns.
      if (this.#isLocating) services.stepper.abandon();
      this.input = input;
    }
    if (isNewModel || path !== this.#path) void this.#locate(path);
    else if (this.position && this.#picksFor !== this.position) void this.#pick(this.position);
    if (wantsGraph && !this.#graphFor && this.position) void this.#draw();
  }

  /** Gives the reduction's worker back. */
  rest(): void {
    this.#reducer.close();
    if (!this.picks) this.#picksFor = undefined;
    if (!this.graph) this.#graphFor = undefined;
  }

  walk(steps: number): void {
    void this.#locate(this.subject.path, { steps, seed: Math.floor(Math.random() * 2 ** 32) });
  }

  #moveTo(path: Partial<Path>) {
    this.#path = path;
    if (path !== this.subject.path) this.subject.go(path);
  }

  async #locate(path: Partial<Path>, walk?: Walk, problem?: string) {
    const { input, subject } = this;
    this.#moveTo(path);
    this.#isLocating = true;
    const isCurrent = () => this.input === input && this.#path === path;
    try {
      const position = await subject.services.stepper.call("position", { ...input, path, walk });
      if (!isCurrent()) return;
      // This refuses a run that is too large to be told whole.
      const walked = readPath(position.trace);
      if (walk) this.#moveTo(walked);
      [this.position, this.problem, this.picks] = [position, problem, undefined];
    } catch (error) {
      if (!isCurrent()) return;
      if (path.startRule && !this.#hasErrors && !(error instanceof WorkerError)) {
        return void this.#locate(
          {},
          undefined,
          `Back at the start, since the model no longer has this run. ${messageOf(error)}`,
        );
      }
      this.problem = messageOf(error);
      if (!(error instanceof WorkerError)) this.position = undefined;
    }
    this.#isLocating = false;
    this.subject.requestUpdate();
  }

  get #reducedInput() {
    return { ...this.input, options: { ...this.input.options, reduce: this.#reduce } };
  }

  async #pick(position: Position) {
    this.#picksFor = position;
    const reduce = this.#reduce;
    const request = { ...this.#reducedInput, path: readPath(position.trace) };
    const isCurrent = () => this.#picksFor === position && this.#reduce === reduce;
    const picks = await this.#reducer
      .call("picks", request)
      .catch((error: unknown) => this.#complain(error, isCurrent()));
    if (picks && isCurrent()) this.picks = new Set(picks);
    this.subject.requestUpdate();
  }

  async #draw() {
    const input = (this.#graphFor = this.#reducedInput);
    const request = { ...input, limit: LARGEST_GRAPH };
    const graph = await this.#reducer
      .call("stateGraph", request)
      .catch((error: unknown) => this.#complain(error, this.#graphFor === input));
    if (graph && this.#graphFor === input) this.graph = graph;
    this.subject.requestUpdate();
  }

  #complain(error: unknown, isCurrent: boolean): undefined {
    if (isCurrent && error instanceof WorkerError)
      this.problem = `The reduction's choices are unknown. ${error.message}`;
  }
}
