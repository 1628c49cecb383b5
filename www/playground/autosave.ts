// Keeps the work on the page in the browser's storage.

import { recall, remember } from "../components/preferences";
import { type Draft, Drafts } from "../formats/drafts";
import type { Work } from "../formats/work";

const DELAY_MS = 300;

/** An example or a link becomes a draft only when it is edited, and then a draft of its own. */
export class Autosave {
  readonly drafts = new Drafts(() => localStorage);
  /** Where the work on the page is saved. */
  current?: Draft;
  /** Work that was put aside when it could not be saved. It lasts as long as the page. */
  readonly stranded: Work[] = [];
  hasFailed = false;
  #unsaved?: Work;
  #timer?: ReturnType<typeof setTimeout>;

  /** @param tell Is told of each attempt to save, with a message if the user should know something. */
  constructor(private readonly tell: (message?: string) => void) {
    addEventListener("pagehide", () => this.flush());
    document.addEventListener("visibilitychange", () => this.flush());
    addEventListener("beforeunload", (event) => {
      this.flush();
      if (this.#unsaved || this.stranded.length > 0) event.preventDefault();
    });
  }

  /** The draft that this tab had open before a reload, or else the latest. */
  lastDraft(): Draft | undefined {
    return this.drafts.read(recall("open", "tab") ?? "") ?? this.drafts.list()[0];
  }

  /** Puts the present work away, and goes on with a draft or with something new. */
  switchTo(draft?: Draft): void {
    this.flush();
    if (this.#unsaved) this.stranded.push(this.#unsaved);
    this.#unsaved = undefined;
    this.hasFailed = false;
    this.current = draft;
    if (draft) remember("open", draft.id, "tab");
  }

  /** Saves soon, even if the typing never pauses. */
  schedule(work: Work): void {
    this.#unsaved = work;
    this.#timer ??= setTimeout(() => this.flush(), DELAY_MS);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#unsaved) return;
    const previous = this.current;
    try {
      this.current = this.drafts.save(this.#unsaved, previous);
    } catch {
      const isNews = !this.hasFailed;
      this.hasFailed = true;
      const message = "This browser's storage is full or blocked, so your work is not saved. Use Download to keep it.";
      return this.tell(isNews ? message : undefined);
    }
    this.#unsaved = undefined;
    this.hasFailed = false;
    remember("open", this.current.id, "tab");
    const forked = previous && previous.id !== this.current.id && this.drafts.read(previous.id);
    this.tell(
      forked ? "Another tab changed this draft too. Both versions are kept, under Examples and drafts." : undefined,
    );
  }
}
