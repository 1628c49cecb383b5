// Models saved in the browser. Each has a key of its own, so tabs that edit different ones never meet.

import { expectVersion, FormatError, isRecord, parseJson } from "./reading";
import { readWork, versionFor, type Work, WORK_VERSION } from "./work";

const PREFIX = "unweave.draft.";

export interface Draft {
  id: string;
  /** Changes with each save, which is how a tab notices that another has written. */
  revision: string;
  savedAt: number;
  work: Work;
}

const freshId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export class Drafts {
  /** @param storage Even getting at the storage throws where it is blocked. */
  constructor(private readonly storage: () => Storage) {}

  /** The latest first. */
  list(): Draft[] {
    try {
      const storage = this.storage();
      const keys = Array.from({ length: storage.length }, (_, index) => storage.key(index) ?? "");
      const drafts = keys.flatMap((key) => (key.startsWith(PREFIX) && this.read(key.slice(PREFIX.length))) || []);
      return drafts.sort((a, b) => b.savedAt - a.savedAt);
    } catch {
      return [];
    }
  }

  /** Nothing if it is missing or unreadable. An unreadable one stays as it is, for a newer version to read. */
  read(id: string): Draft | undefined {
    try {
      const value = parseJson(this.storage().getItem(PREFIX + id) ?? "");
      if (!isRecord(value)) throw new FormatError("it is no draft");
      expectVersion(value.version, WORK_VERSION);
      return { id, revision: String(value.revision), savedAt: Number(value.savedAt) || 0, work: readWork(value) };
    } catch {
      return undefined;
    }
  }

  /** Saves over `previous`, unless that has changed meanwhile: then both are kept. Throws if there is no room. */
  save(work: Work, previous?: Draft): Draft {
    const isUntouched = previous && this.read(previous.id)?.revision === previous.revision;
    const draft = { id: isUntouched ? previous.id : freshId(), revision: freshId(), savedAt: Date.now(), work };
    const { id, revision, savedAt } = draft;
    this.storage().setItem(PREFIX + id, JSON.stringify({ version: versionFor(work), revision, savedAt, ...work }));
    return draft;
  }

  remove(id: string): void {
    this.storage().removeItem(PREFIX + id);
  }
}
