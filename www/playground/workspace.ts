// The state of the page, and what changes it. Views read it and are redrawn when it changes.

import type { ReactiveControllerHost } from "lit";
import type { Analysis } from "../components/editor/analysis";
import { normaliseFiles, normaliseLineEnds } from "../components/editor/editor";
import type { Erasure } from "../components/editor/erasure";
import type { Mark } from "../components/locate";
import type { Draft } from "../formats/drafts";
import type { Place } from "../formats/place";
import { fileOptions, hasFiles, type LabelledPath, type Work } from "../formats/work";
import type { Language, Options, Path, Report, Trace, Violation } from "../generated/types";
import { browserHost } from "../library/browser-host";
import { isSameInput, type CheckInput } from "../library/check-input";
import { Service } from "../library/service";
import { HostWithSpare } from "../library/spare";
import { definedOnly } from "../library/task";
import { constantsNamedIn, constantsNotDeclaredIn } from "../text/constants";
import { messageOf } from "../text/errors";
import { guessLanguage, nameInLanguage } from "../text/language";
import { Autosave } from "./autosave";
import { blankWork, withoutExample } from "./examples";
import { Recording } from "./recording";

export const TABS = ["Search", "Trace", "Dependence", "Explore", "Simulate", "Compare", "Scale"] as const;
export type Tab = (typeof TABS)[number];

/** A trace on show, with the model that it is a run of. */
export interface ShownTrace {
  trace: Trace;
  violation: Violation | null;
  input: CheckInput;
  opening?: Place;
}

const TYPING_PAUSE_MS = 200;
const SPARE_DELAY_MS = 100;

export class Workspace {
  readonly views = new Set<ReactiveControllerHost>();
  readonly autosave = new Autosave((message) => (message ? this.notify(message) : this.changed()));
  /** Replays paths. The editor has a worker of its own, so that a slow rule never holds up typing. */
  readonly stepper = new Service(browserHost);
  readonly #frontEnd = new Service(browserHost);
  readonly #checker = new HostWithSpare(browserHost);

  work: Work = blankWork();
  /** Counts the models opened, so that views know when to start afresh. */
  opened = 0;
  /** The file in the editor: one of the work's `files`, or nothing for the main one. */
  shownFile?: string;
  analysis?: Analysis;
  check?: { input: CheckInput; recording: Recording };
  shown?: ShownTrace;
  /** Where the Trace tab stands in it. */
  place?: Place;
  /** Where Explore stands. */
  explored: Partial<Path> = {};
  tab: Tab = "Search";
  marks: Mark[] = [];
  notices: { text: string; isGood?: boolean; link?: string }[] = [];

  #outlineTimer?: ReturnType<typeof setTimeout>;
  #isOutlining = false;

  changed(): void {
    for (const view of this.views) view.requestUpdate();
  }

  set(changes: Partial<Pick<Workspace, "tab" | "marks" | "shown" | "explored" | "notices">>): void {
    if ("shown" in changes && changes.shown !== this.shown) this.place = changes.shown?.opening;
    Object.assign(this, changes);
    this.changed();
  }

  notify(text: string, details: { isGood?: boolean; link?: string } = {}): void {
    const others = this.notices.filter((notice) => notice.text !== text && !notice.isGood);
    this.set({ notices: [...others.slice(-2), { text, ...details }] });
  }

  /** The model with its files and options, less constants that its text has lost. */
  get input(): CheckInput {
    const { source, options } = this.work;
    return { source, options: { ...options, constants: this.#namedConstants, ...fileOptions(this.work) } };
  }

  get #namedConstants() {
    const { source, files = {}, options } = this.work;
    return constantsNamedIn([source, ...Object.values(files)], options.constants);
  }

  /** The analysis, if it is of the text as it stands. It arrives when the typing pauses. */
  get freshAnalysis(): Analysis | undefined {
    return this.analysis && this.#describesWork(this.analysis) ? this.analysis : undefined;
  }

  get shownText(): string {
    return this.shownFile === undefined ? this.work.source : (this.work.files?.[this.shownFile] ?? "");
  }

  /** Any name but those of the work's `files` stands for the main file. */
  showFile(name: string | null): void {
    this.shownFile = name !== null && Object.hasOwn(this.work.files ?? {}, name) ? name : undefined;
    this.changed();
  }

  /** The report of the last check, if it is about the model as it stands. */
  get freshReport(): Report | undefined {
    return isSameInput(this.check?.input, this.input) ? this.check?.recording.report : undefined;
  }

  get isChecking(): boolean {
    return this.check !== undefined && this.check.recording.report === undefined;
  }

  /** Replaces the model on the page. What was there stays among the drafts, if it was edited. */
  open(work: Work, draft?: Draft): void {
    this.autosave.switchTo(draft);
    this.check?.recording.run.stop();
    this.stepper.abandon();
    this.work = {
      ...work,
      source: normaliseLineEnds(work.source),
      files: hasFiles(work) ? normaliseFiles(work.files) : undefined,
    };
    this.opened++;
    this.analysis = this.check = this.shownFile = undefined;
    this.set({
      shown: undefined,
      explored: {},
      marks: [],
      notices: [],
      tab: this.tab === "Trace" ? "Search" : this.tab,
    });
    void this.#outline();
  }

  edit(changes: Partial<Work>): void {
    this.work = { ...this.work, ...changes };
    this.notices = this.notices.filter(({ link }) => link === undefined);
    this.autosave.schedule(this.work);
    forgetAddress();
    clearTimeout(this.#outlineTimer);
    this.#outlineTimer = setTimeout(() => void this.#outline(), TYPING_PAUSE_MS);
    this.changed();
  }

  /** Saves the work as it stands in a draft that later edits leave alone. */
  keepAsDraft(): void {
    this.autosave.schedule(this.work);
    this.autosave.switchTo();
  }

  editShownFile(text: string): void {
    this.marks = [];
    if (this.shownFile === undefined) this.#editSource(text);
    else this.edit({ files: { ...this.work.files, [this.shownFile]: text } });
    // A constant that has left the text must not come back to life in a model that is pasted later.
    if (this.work.options.constants) this.setOptions({ constants: this.#namedConstants });
  }

  /** Also follows the text from one language into the other, as when a model is pasted. */
  #editSource(source: string) {
    const before = guessLanguage(this.work.source);
    const language = guessLanguage(source);
    this.edit({ source });
    if (language && language !== before && language !== this.work.options.language) this.setLanguage(language);
  }

  /** Drops what belonged to text that is being removed, so that it does not apply to what takes its place. */
  forget({ text, isWhole }: Erasure): void {
    const isAnotherModel = isWhole && this.shownFile === undefined;
    const work = isAnotherModel ? withoutExample(this.work) : this.work;
    const constants = isAnotherModel ? {} : constantsNotDeclaredIn(text, work.options.constants);
    this.work = { ...work, options: { ...work.options, constants } };
  }

  setLanguage(language: Language): void {
    const name = hasFiles(this.work) ? this.work.name : nameInLanguage(this.work.name, language);
    this.edit({ name, options: { ...this.work.options, language } });
  }

  /** An option that is undefined goes back to its default. */
  setOptions(changes: Partial<Options>): void {
    this.edit({ options: definedOnly({ ...this.work.options, ...changes }) });
  }

  /** Checks the model, with some options overridden for this once. */
  async startCheck(overrides: Partial<Options> = {}): Promise<void> {
    const input = this.input;
    this.check?.recording.run.stop();
    const recording = new Recording(this.#checker, { ...input, options: { ...input.options, ...overrides } }, () =>
      this.changed(),
    );
    this.check = { input, recording };
    // A trace of this very model stays true, however the new search ends.
    const shown = isSameInput(this.shown?.input, input) ? this.shown : undefined;
    this.set({ tab: "Search", marks: [], shown });
    const { trace, violation } = await recording.done;
    this.#prepareChecker();
    if (this.check?.recording !== recording || !trace) return;
    this.set({ shown: { trace, violation, input }, tab: this.tab === "Search" ? "Trace" : this.tab });
  }

  /** Waits, so that the page draws what it has first. */
  #prepareChecker() {
    setTimeout(() => void this.#checker.prepare(), SPARE_DELAY_MS);
  }

  /** Replays a path on the model, and shows it as a trace. Throws if the model has no such run. */
  async showPath(path: Partial<LabelledPath>, opening?: Place): Promise<void> {
    const { input, opened } = this;
    const { trace, violation } = await this.stepper.call("position", { ...input, path });
    // A very long run comes back without its middle, and its steps then lie elsewhere.
    if (trace.steps.length === path.steps?.length) {
      for (const [index, step] of trace.steps.entries()) step.shortcut = path.steps[index]?.shortcut;
    }
    if (opened === this.opened) this.set({ shown: { trace, violation, input, opening }, tab: "Trace" });
  }

  /** Asks the front end about the text, one question at a time, until the answer is about the text as it stands. */
  async #outline() {
    if (this.#isOutlining) return;
    this.#isOutlining = true;
    for (let opened, input; opened !== this.opened || !isSameInput(input, this.input);) {
      [opened, input] = [this.opened, this.input];
      const { source, options } = input;
      try {
        const { language, constants, fileName, files } = options;
        const request = { source, options: definedOnly({ language, constants, fileName, files }) };
        const analysis = { source, files, outline: await this.#frontEnd.call("outline", request) };
        if (this.#describesWork(analysis)) this.#adopt(analysis);
      } catch (error) {
        this.notify(`${messageOf(error)} Your work is safe, and the next edit or Check tries again.`);
      }
    }
    this.#isOutlining = false;
  }

  #describesWork({ source, files }: Analysis) {
    return source === this.work.source && files === fileOptions(this.work).files;
  }

  #adopt(analysis: Analysis) {
    const { outline } = analysis;
    this.analysis = analysis;
    if (!this.isChecking) this.#prepareChecker();
    const chosen = this.work.options.properties ?? [];
    const known = new Set(["none", ...outline.properties]);
    const properties = chosen.filter((name) => known.has(name));
    const isWhole = outline.diagnostics.every(({ severity }) => severity !== "error");
    if (isWhole && properties.length < chosen.length) this.setOptions({ properties });
    this.changed();
  }
}

/** Drops a link or an address that the page was opened on, so that a reload gives the draft. */
export function forgetAddress(): void {
  if (location.hash || location.search) history.replaceState(null, "", location.pathname);
}
