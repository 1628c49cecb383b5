// Errors and names for an editor, as its text changes.

import type { ReactiveController, ReactiveElement } from "lit";
import type { Options } from "../generated/types";
import { callSharedService } from "../library/shared-service";
import { definedOnly } from "../library/task";
import type { Analysis } from "./editor/analysis";

const TYPING_PAUSE_MS = 250;

export class LiveOutline implements ReactiveController {
  analysis?: Analysis;
  #asked?: string;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly host: ReactiveElement) {
    host.addController(this);
  }

  /** Does nothing if this is what it was last given, so it can be called on every update. */
  follow(source: string, { language, constants, fileName, files }: Partial<Options>): void {
    const request = { source, options: definedOnly({ language, constants, fileName, files }) };
    const asked = JSON.stringify(request);
    if (asked === this.#asked) return;
    this.#asked = asked;
    clearTimeout(this.#timer);
    const ask = async () => {
      // A checker that does not start is reported when the user asks for a check.
      const outline = await callSharedService("outline", request).catch(() => undefined);
      if (asked !== this.#asked) return;
      this.analysis = outline && { source, files, outline };
      this.host.requestUpdate();
    };
    this.#timer = setTimeout(ask, this.analysis ? TYPING_PAUSE_MS : 0);
  }

  hostDisconnected(): void {
    clearTimeout(this.#timer);
    this.#asked = undefined;
  }
}
