// The compact checker inside `<unweave-model>`.

import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import type { Series } from "../components/chart";
import "../components/editor/editor";
import { type Editor, normaliseFiles, normaliseLineEnds } from "../components/editor/editor";
import type { Erasure } from "../components/editor/erasure";
import { fileTabStyles, renderFileTabs } from "../components/file-tabs";
import { LiveOutline } from "../components/live-outline";
import type { Mark } from "../components/locate";
import { problemStyles, renderProblems } from "../components/problems";
import { base, tokens } from "../components/styles";
import "../components/trace/trace";
import "../components/verdict";
import { packLink } from "../formats/link";
import type { Place } from "../formats/place";
import { fetchText } from "../formats/read-text";
import { fileOptions, type Work } from "../formats/work";
import type { Options, Progress, Report } from "../generated/types";
import { type Run, start } from "../library/browser";
import { browserHost } from "../library/browser-host";
import { constantsNamedIn, constantsNotDeclaredIn } from "../text/constants";
import { messageOf } from "../text/errors";
import { languageOf, nameInLanguage } from "../text/language";
import type { Attributes } from "../formats/demo/attributes";
import { renderConstants, renderOptions } from "./controls";
import { HostTheme } from "./host-theme";
import { fetchIncluded } from "./included-files";
import { fileNameIn, misspellings, readSettings } from "../formats/demo/settings";
import { demoStyles } from "./styles";
import { inTurn } from "./turns";

/** These are downloaded only where they are shown. */
const LATE_PANELS: Record<string, () => Promise<unknown>> = {
  graph: () => import("../components/chart"),
  dependence: () => import("./dependence"),
  explore: () => import("./explore"),
};

@customElement("unweave-demo")
export class Demo extends LitElement {
  @property({ attribute: false }) settings: Attributes = {};
  @property({ attribute: false }) unknownAttributes: string[] = [];
  /** The author's text. While it is missing, it is fetched from `src`. */
  @property({ attribute: false }) original?: string;
  /** The author's other files, beside those that the attribute `files` lists. */
  @property({ attribute: false }) givenFiles: Record<string, string> = {};

  @state() report?: Report;
  @state() private edited?: string;
  @state() private fetchedFiles: Record<string, string> = {};
  @state() private editedFiles: Record<string, string> = {};
  @state() private shownFile?: string;
  /** What the reader has set, over the author's options. */
  @state() private choices: Partial<Options> = {};
  @state() private run?: Run;
  @state() private progress?: Progress;
  @state() private growth: Series = { label: "States", x: [], y: [] };
  @state() private marks: Mark[] = [];
  @state() private failure?: string;
  @state() private link?: string;
  /** Where the reader stands in the trace. */
  @state() private place?: Place;
  @query("unweave-editor") private editor?: Editor;

  readonly #outline = new LiveOutline(this);
  readonly #inView = new IntersectionObserver((entries) => this.#autorun(entries));
  #settings = readSettings({});
  #fetching?: Promise<void>;
  #fetchingFiles?: { from: string; done: Promise<void>; failure?: string };
  #authorsFiles: Record<string, string> = {};
  /** The model and options of the report, and of the link. */
  #checked?: string;
  #linked?: string;

  static override styles = [tokens, base, problemStyles, fileTabStyles, demoStyles];

  constructor() {
    super();
    new HostTheme(this, () => this.settings.theme);
    // Documentation sites turn pages and open their search on plain keys, and cannot see that this is an editor.
    for (const type of ["keydown", "keypress", "keyup"])
      this.addEventListener(type, (event) => event.stopPropagation());
    this.addEventListener("locate", (event) => {
      event.stopPropagation();
      this.marks = (event as CustomEvent<Mark[]>).detail;
    });
  }

  get source(): string {
    return this.edited ?? normaliseLineEnds(this.original ?? "");
  }

  get files(): Record<string, string> {
    return { ...this.#authorsFiles, ...this.editedFiles };
  }

  get #work(): Work {
    const { source, settings } = this;
    const language = this.#settings.options.language ?? languageOf(settings["file-name"] ?? "", source);
    const name = settings["file-name"] || fileNameIn(settings.src) || nameInLanguage("model.m", language);
    const files = Object.entries(this.files).filter(([path]) => path !== name);
    const options = { ...this.#settings.options, ...this.choices, language };
    return { name, source, files: files.length > 0 ? Object.fromEntries(files) : undefined, options, watches: [] };
  }

  get #options(): Partial<Options> {
    const work = this.#work;
    return { ...work.options, ...fileOptions(work) };
  }

  get #request() {
    return JSON.stringify([this.source, this.#options]);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.stop();
  }

  /** Also drops the reader's edits where the text is the same as before. */
  replaceModel(text: string | undefined): void {
    this.original = text;
    this.edited = undefined;
    this.#dropChosenConstants();
  }

  #dropChosenConstants() {
    this.choices = Object.fromEntries(Object.entries(this.choices).filter(([name]) => name !== "constants"));
  }

  stop(): void {
    this.run?.stop();
  }

  async check(): Promise<Report> {
    await this.updateComplete;
    await Promise.all([this.#fetching, this.#fetchingFiles?.done]);
    await this.updateComplete;
    if (this.original === undefined) throw new Error(this.failure);
    this.stop();
    const request = this.#request;
    const growth: Series = { label: "States", x: [], y: [] };
    const onProgress = (progress: Progress) => {
      if (this.run !== run) return;
      growth.x.push(progress.seconds);
      growth.y.push(progress.states);
      [this.progress, this.growth] = [progress, { ...growth }];
    };
    const run = start(this.source, { workers: 1, ...this.#options, onProgress });
    [this.run, this.progress, this.marks] = [run, undefined, []];
    const report = await run.report;
    if (this.run !== run) return report;
    [this.run, this.report, this.#checked] = [undefined, report, request];
    this.dispatchEvent(new CustomEvent("unweave-report", { detail: report, bubbles: true, composed: true }));
    return report;
  }

  #autorun(entries: IntersectionObserverEntry[]) {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    this.#inView.disconnect();
    void inTurn(async () => this.isConnected && !this.run && !this.report && this.check());
  }

  async #fetch(src: string) {
    const isCurrent = () => this.settings.src === src && this.original === undefined;
    try {
      const text = await fetchText(browserHost, src);
      if (isCurrent()) this.original = text;
    } catch (error) {
      if (isCurrent()) this.failure = `The model at ${src} cannot be loaded: ${messageOf(error)}.`;
    }
  }

  #fetchFiles() {
    const { files = "", src } = this.settings;
    const from = JSON.stringify([files, src]);
    if (from === this.#fetchingFiles?.from) return;
    const adopt = (fetched: Record<string, string>, failure?: string) => {
      if (this.#fetchingFiles?.from !== from) return;
      this.#fetchingFiles.failure = failure;
      this.fetchedFiles = fetched;
    };
    this.fetchedFiles = {};
    this.#fetchingFiles = { from, done: fetchIncluded(files, src).then(adopt, (error) => adopt({}, messageOf(error))) };
  }

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("settings")) {
      const before = JSON.stringify(this.#settings.options.constants);
      this.#settings = readSettings(this.settings);
      if (JSON.stringify(this.#settings.options.constants) !== before) this.#dropChosenConstants();
      this.#fetchFiles();
    }
    if (changed.has("givenFiles") || changed.has("fetchedFiles")) {
      this.#authorsFiles = normaliseFiles({ ...this.fetchedFiles, ...this.givenFiles });
    }
    if (changed.has("original") || changed.has("givenFiles")) {
      this.editedFiles = {};
      this.shownFile = undefined;
    }
    if (changed.has("original")) {
      this.stop();
      this.run = this.report = this.edited = this.failure = undefined;
      this.marks = [];
    }
    if (!changed.has("settings") && !changed.has("original")) return;
    const { src, autorun } = this.settings;
    if (this.original === undefined && src !== undefined) {
      this.failure = undefined;
      this.#fetching = this.#fetch(src);
    } else if (autorun !== undefined) {
      this.#inView.observe(this);
    }
  }

  override updated(): void {
    if (this.original === undefined) return;
    this.#outline.follow(this.source, this.#options);
    for (const [panel, load] of Object.entries(LATE_PANELS)) {
      if (!this.#settings.panels.has(panel) || this.failure) continue;
      load().catch(
        () => (this.failure = `The panel "${panel}" could not be downloaded. Reload the page to try again.`),
      );
    }
    void this.#makeLink();
  }

  async #makeLink() {
    const { playground } = this.settings;
    const trace = this.#request === this.#checked ? this.report?.trace : undefined;
    const linked = JSON.stringify([playground, Boolean(trace), this.place, this.#request]);
    if (linked === this.#linked) return;
    this.#linked = linked;
    const work = this.#work;
    const fragment = await packLink({ work, path: trace ?? undefined, showing: trace ? this.place : undefined })
      .catch(() => packLink({ work }))
      .catch(() => undefined);
    // Only a web address, or one relative to the page.
    const isAddress = playground && /^(https?:\/\/[^#]*|[^:#]*)$/i.test(playground);
    if (linked === this.#linked) this.link = isAddress && fragment ? playground + fragment : undefined;
  }

  #restore() {
    this.edited = undefined;
    this.editedFiles = {};
    this.choices = {};
    this.marks = [];
  }

  #edit(file: string | undefined, text: string) {
    if (file === undefined) this.edited = text;
    else this.editedFiles = { ...this.editedFiles, [file]: text };
    this.#keepConstants(constantsNamedIn([this.source, ...Object.values(this.files)], this.#options.constants));
  }

  /** A replaced constant belongs to the text that declared it, and not to a model that is pasted in its place. */
  #keepConstants(constants: Options["constants"]) {
    const isFewer = Object.keys(constants).length < Object.keys(this.#options.constants ?? {}).length;
    if (isFewer) this.choices = { ...this.choices, constants };
  }

  override render() {
    const failures = [this.failure ?? [], this.#fetchingFiles?.failure ?? []].flat();
    const problems = [...misspellings(this.unknownAttributes), ...this.#settings.problems, ...failures];
    return html`<div class="demo">
      ${problems.map((problem) => html`<p class="callout bad" role="alert">${problem}</p>`)}
      ${
        this.original === undefined
          ? html`<p class="results muted" ?hidden=${Boolean(this.failure)}>Loading the model…</p>`
          : [this.#model(), this.#toolbar(), this.#results()]
      }
    </div>`;
  }

  #model() {
    if (!this.#settings.panels.has("model")) return nothing;
    const { name, source, files = {}, options } = this.#work;
    const shown = Object.keys(files).find((path) => path === this.shownFile);
    const show = (path: string | null) => (this.shownFile = path ?? undefined);
    const erase = ({ detail: { text, isWhole } }: CustomEvent<Erasure>) =>
      this.#keepConstants(isWhole && shown === undefined ? {} : constantsNotDeclaredIn(text, options.constants));
    return html`${renderFileTabs({ main: name, files, shown, show })}<unweave-editor
        .style=${`max-height: ${Math.round(this.#settings.lines * 20.15 + 16)}px`}
        .source=${shown === undefined ? source : files[shown]}
        .file=${shown ?? this.#options.fileName ?? null}
        .language=${options.language}
        .readonly=${this.settings.readonly !== undefined}
        .analysis=${this.#outline.analysis}
        .marks=${this.marks}
        @erase=${erase}
        @edit=${({ detail }: CustomEvent<string>) => this.#edit(shown, detail)}
        @show-file=${({ detail }: CustomEvent<string | null>) => show(detail)}
        @run=${() => this.check()}
      ></unweave-editor>`;
  }

  #toolbar() {
    const { panels } = this.#settings;
    const choose = (choices: Partial<Options>) => (this.choices = { ...this.choices, ...choices });
    const isChanged = this.edited !== undefined || Object.keys({ ...this.editedFiles, ...this.choices }).length > 0;
    return html`<div class="toolbar row">
      <button class="primary" @click=${() => (this.run ? this.stop() : this.check())}>
        ${this.run ? "Stop" : "Check"}
      </button>
      ${panels.has("constants") ? renderConstants(this.#outline.analysis?.outline, this.#options, choose) : nothing}
      ${panels.has("options") ? renderOptions(this.#options, choose) : nothing}
      <span class="grow"></span>
      <button class="link small" ?hidden=${!isChanged} @click=${this.#restore}>Restore</button>
      ${this.link ? html`<a class="small" href=${this.link} target="_blank" rel="noopener">Open in playground</a>` : nothing}
    </div>`;
  }

  #results() {
    const { report, run } = this;
    const { panels } = this.#settings;
    const stale = this.#request !== this.#checked;
    const { analysis } = this.#outline;
    const diagnostics = (stale ? analysis?.outline : report)?.diagnostics ?? [];
    const isEditable = panels.has("model") && this.settings.readonly === undefined;
    return html`<div class="results stack">
      <unweave-verdict .report=${report} .progress=${this.progress} ?running=${Boolean(run)} ?stale=${stale}>
        ${run || stale || report?.verdict !== "incomplete" ? nothing : report.notes.map((note) => html`<p class="small muted">${note}</p>`)}
      </unweave-verdict>
      ${renderProblems(diagnostics, (location) => this.editor?.goTo(location), isEditable ? () => this.editor?.fixFirstError() : undefined)}
      ${
        panels.has("graph") && this.progress
          ? html`<unweave-chart heading="Stored states" .series=${[this.growth]}></unweave-chart>`
          : nothing
      }
      ${
        panels.has("trace") && report?.trace && !run
          ? html`<unweave-trace
              .trace=${report.trace}
              .violation=${report.violation}
              .opening=${this.#settings.place}
              @place=${({ detail }: CustomEvent<Place>) => (this.place = detail)}
            ></unweave-trace>`
          : nothing
      }
      ${
        panels.has("explore")
          ? html`<unweave-demo-explore
              .input=${{ source: this.source, options: this.#options }}
              .analysis=${analysis?.source === this.source ? analysis : undefined}
            ></unweave-demo-explore>`
          : nothing
      }
      ${
        panels.has("dependence") && analysis
          ? html`<unweave-demo-dependence
              .request=${guard([analysis], () => ({ source: analysis.source, options: this.#options }))}
            ></unweave-demo-dependence>`
          : nothing
      }
    </div>`;
  }
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-demo": Demo;
  }
}
