// The class that is being graded. It lasts as long as the page, so that a look at one hand-in does not lose the table.

import type { Exercise } from "../exercise/exercise";
import type { Grade } from "../exercise/grade";
import { type Gradebook, gradebookOf, gradeClass, type GradedClass, type Identity } from "../exercise/gradebook";
import { readExercises } from "../exercise/hand-ins";
import { type InputFile, readTexts, type TextFile } from "../formats/archive";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";
import { COURSE } from "./course";

const REDRAW_MS = 100;

/** Fires `change`. */
class Grading extends EventTarget {
  /** Missing while the exercises are those of the course. */
  ownExercises?: Exercise[];
  files: TextFile[] = [];
  identity: Identity = "name";
  gradebook?: Gradebook;
  /** Set while files are read or graded. */
  progress?: { done: number; total: number };
  failure?: string;
  /** The cell that was last opened, as its row and column. */
  visited?: string;

  #graded?: GradedClass;
  /** So that late hand-ins, or a start after a stop, cost only the answers that are new. */
  #known = new Map<string, Grade>();
  #running?: AbortController;

  get exercises(): Exercise[] {
    return this.ownExercises ?? COURSE.map(({ exercise }) => exercise);
  }

  /** Without files, goes back to the course. */
  async setExercises(inputs?: InputFile[]): Promise<void> {
    try {
      if (inputs?.length === 0) throw new Error("there are no files");
      const sorted = inputs?.toSorted((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
      this.ownExercises = sorted && (await readExercises(await readTexts(browserHost, sorted)));
    } catch (error) {
      this.failure = `These exercises cannot be used: ${messageOf(error)}`;
      return this.#changed();
    }
    this.#known = new Map();
    await this.grade();
  }

  /** Adds to the files so far, as when some come late. One that is the same in path and text is there already. */
  async addHandIns(inputs: InputFile[]): Promise<void> {
    if (inputs.length === 0) {
      this.failure = "That holds no files, or only hidden ones.";
      return this.#changed();
    }
    this.progress ??= { done: 0, total: 0 };
    this.#changed();
    const added = await readTexts(browserHost, inputs);
    const present = new Map(this.files.map((file) => [file.path, file]));
    const isNew = (file: TextFile) => JSON.stringify(present.get(file.path)) !== JSON.stringify(file);
    this.files = [...this.files, ...added.filter(isNew)];
    await this.grade();
  }

  clear(): void {
    this.files = [];
    this.#known = new Map();
    void this.grade();
  }

  setIdentity(identity: Identity): void {
    this.identity = identity;
    this.gradebook = this.#graded && gradebookOf(this.#graded, identity);
    this.#changed();
  }

  stop(): void {
    this.#running?.abort();
    this.progress = undefined;
    this.#changed();
  }

  async grade(): Promise<void> {
    this.#graded = this.gradebook = this.failure = this.visited = undefined;
    this.stop();
    if (this.files.length === 0) return;
    const { signal } = (this.#running = new AbortController());
    let drawnAt = 0;
    const onProgress = (done: number, total: number) => {
      this.progress = { done, total };
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      this.#changed();
    };
    onProgress(0, this.files.length);
    try {
      const cores = navigator.hardwareConcurrency || 1;
      const settings = { cores, signal, onProgress, known: this.#known };
      const graded = await gradeClass(browserHost, this.exercises, this.files, settings);
      if (!signal.aborted) this.#graded = graded;
    } catch (error) {
      if (!signal.aborted) this.failure = `The grading failed: ${messageOf(error)}`;
    }
    if (signal.aborted) return;
    this.progress = undefined;
    this.setIdentity(this.identity);
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}

export const grading = new Grading();
