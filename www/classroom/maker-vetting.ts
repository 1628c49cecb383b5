// Checks the maker's exercise and its reference solution, whenever the typing pauses.

import type { ReactiveController, ReactiveElement } from "lit";
import { readExercise } from "../exercise/file";
import { vet } from "../exercise/vetting";
import { browserHost } from "../library/browser-host";

const TYPING_PAUSE_MS = 500;

export class LiveVetting implements ReactiveController {
  /** Missing while the checks run. */
  result?: { fault?: string };
  #asked?: string;
  #running?: AbortController;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly host: ReactiveElement) {
    host.addController(this);
  }

  /** Does nothing if this is what it was last given. The file must be well formed. */
  follow(file: string, solution: string[]): void {
    const exercise = readExercise(file);
    const asked = JSON.stringify([exercise.language, exercise.model, exercise.goals, exercise.variants, solution]);
    if (asked === this.#asked) return;
    this.stop();
    this.#asked = asked;
    const { signal } = (this.#running = new AbortController());
    const ask = async () => {
      const fault = await vet(browserHost, exercise, solution, signal);
      if (signal.aborted) return;
      this.result = { fault };
      this.host.requestUpdate();
    };
    this.#timer = setTimeout(ask, TYPING_PAUSE_MS);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#running?.abort();
    this.#asked = this.result = undefined;
  }

  hostDisconnected(): void {
    this.stop();
  }
}
