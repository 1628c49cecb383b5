// Where a teacher makes an exercise and tries it.

import { html, LitElement, nothing } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { chooseFile, download } from "../components/download";
import "../components/editor/editor";
import type { Editor } from "../components/editor/editor";
import { LiveOutline } from "../components/live-outline";
import { problemStyles, renderProblems } from "../components/problems";
import { base } from "../components/styles";
import { type Exercise, fileNameFor } from "../exercise/exercise";
import { readExercise, writeExercise } from "../exercise/file";
import { withLinesLocked } from "../exercise/regions";
import { readSubmission, writeSubmission } from "../exercise/submission";
import { readText } from "../formats/read-text";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";
import { TRIAL_ADDRESS } from "./addresses";
import "./exercise-view";
import type { Assignment } from "./exercise-view";
import "./link-box";
import { BLANK, DRAFT_KEY, fitted, type MakerDraft, readDraft, saveDraft } from "./maker-draft";
import { formStyles, renderForm } from "./maker-form";
import { LiveVetting } from "./maker-vetting";
import "./solution-editor";
import { columns, framed } from "./styles";

/** The mistake in a file, with the text of its line, since the teacher sees no line numbers. */
function mistakeIn(file: string): string | undefined {
  try {
    readExercise(file);
    return undefined;
  } catch (error) {
    const quote = (_: string, line: string) => `at “${file.split("\n")[Number(line) - 1]?.trim()}”, `;
    return messageOf(error).replace(/^line (\d+): /, quote);
  }
}

@customElement("unweave-maker")
export class Maker extends LitElement {
  /** Whether it shows the exercise as a student sees it. That has an address of its own, for the Back button. */
  @property({ attribute: false }) isTrial = false;
  @state() private draft = readDraft() ?? BLANK;
  @state() private showsSolution = false;
  @state() private notice = "";
  @query("unweave-editor") private editor?: Editor;

  readonly #outline = new LiveOutline(this);
  readonly #vetting = new LiveVetting(this);
  #trial?: Assignment;

  static override styles = [base, columns, framed, problemStyles, formStyles];

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener("storage", this.#adopt);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    removeEventListener("storage", this.#adopt);
  }

  override willUpdate(): void {
    const { exercise, solution, trial } = this.draft;
    const file = writeExercise(exercise);
    if (mistakeIn(file)) return this.#vetting.stop();
    const published = readExercise(file);
    if (!this.isTrial) return this.#vetting.follow(file, fitted(solution, published));
    const keep = (answers: string[]) => this.#save({ trial: answers });
    this.#trial ??= { exercise: published, file, trial: { answers: fitted(trial, published), keep } };
  }

  override updated(): void {
    const { model, language } = this.draft.exercise;
    this.#outline.follow(model, { language });
  }

  /** Follows another tab, so that neither saves old work over new. */
  readonly #adopt = ({ key }: StorageEvent) => {
    if (key === DRAFT_KEY) this.draft = readDraft() ?? this.draft;
  };

  #save(changes: Partial<MakerDraft>) {
    this.draft = { ...this.draft, ...changes };
    this.notice = saveDraft(this.draft)
      ? ""
      : "This browser cannot save the exercise. Save it as a file before you leave.";
  }

  readonly #change = (changes: Partial<Exercise>) => this.#save({ exercise: { ...this.draft.exercise, ...changes } });

  #replace(draft: MakerDraft) {
    const input = `Replace “${this.draft.exercise.title}”? Save it first if you still need it.`;
    if (this.draft === BLANK || confirm(input)) this.#save(draft);
  }

  /** A hand-in gives the exercise, and its answers as the reference solution. */
  async #open(file: File) {
    try {
      const text = await readText(browserHost, file.stream());
      const handIn = text.trimStart().startsWith("{") ? await readSubmission(text) : undefined;
      this.#replace({ exercise: readExercise(handIn?.exercise ?? text), solution: handIn?.answers ?? [], trial: [] });
    } catch (error) {
      this.notice = `${file.name} cannot be opened: ${messageOf(error)}`;
    }
  }

  #saveWithSolution(file: string) {
    const { exercise, solution } = this.draft;
    const handIn = {
      title: exercise.title,
      student: "Reference solution",
      answers: fitted(solution, exercise),
      exercise: file,
    };
    download(fileNameFor(`${exercise.title} solution`, "json"), writeSubmission(handIn), "application/json");
  }

  #lockSelection(isLocked: boolean) {
    const view = this.editor?.view;
    if (!view) return;
    const { doc, selection } = view.state;
    const { from, to } = selection.main;
    const lines = [doc.lineAt(from).number, doc.lineAt(Math.max(from, to - 1)).number] as const;
    const insert = withLinesLocked(this.draft.exercise.model, this.draft.exercise.language, lines, isLocked);
    view.dispatch({
      changes: { from: 0, to: doc.length, insert },
      selection: { anchor: Math.min(from, insert.length) },
    });
    view.focus();
  }

  override render() {
    if (this.#trial) return this.#renderTrial(this.#trial);
    const { exercise } = this.draft;
    const file = writeExercise(exercise);
    const mistake = mistakeIn(file);
    const { result } = this.#vetting;
    const isReady = result !== undefined && result.fault === undefined;
    const tryIt = () => (location.hash = TRIAL_ADDRESS);
    return html`<div class="columns">
      <div class="side stack scrolls">
        <section class="stack">
          <h1>Make an exercise</h1>
          <div class="row">
            <button @click=${() => chooseFile(".md,.txt,.json", (chosen) => void this.#open(chosen))}>Open…</button>
            <button ?disabled=${Boolean(mistake)} @click=${() => this.#saveWithSolution(file)}>
              Save with its solution
            </button>
            <button @click=${() => this.#replace(BLANK)}>New</button>
          </div>
        </section>
        ${renderForm(exercise, this.#change)}
      </div>
      <div class="bench scrolls">
        ${this.#toolbar()} ${this.#editors()}
        <div class="feedback stack">
          ${renderProblems(
            this.#outline.analysis?.outline.diagnostics ?? [],
            (location) => this.editor?.goTo(location),
            () => this.editor?.fixFirstError(),
          )}
          ${this.#status(mistake)}
          <unweave-link-box kind="exercise" .file=${file} ?disabled=${!isReady}>
            <button class="primary" ?disabled=${Boolean(mistake)} @click=${tryIt}>Try it</button>
            <button
              ?disabled=${!isReady}
              @click=${() => download(fileNameFor(exercise.title, "md"), file, "text/markdown")}
            >
              Download
            </button>
          </unweave-link-box>
        </div>
      </div>
    </div>`;
  }

  #toolbar() {
    const { showsSolution } = this;
    return html`<div class="toolbar row">
      <div class="segments">
        <button aria-pressed=${!showsSolution} @click=${() => (this.showsSolution = false)}>Starting model</button>
        <button aria-pressed=${showsSolution} @click=${() => (this.showsSolution = true)}>Reference solution</button>
      </div>
      <span class="grow small muted">${showsSolution ? "It is left out of the exercise's file and link." : ""}</span>
      <button ?hidden=${showsSolution} @click=${() => this.#lockSelection(true)}>Lock selected lines</button>
      <button ?hidden=${showsSolution} @click=${() => this.#lockSelection(false)}>Make them editable</button>
    </div>`;
  }

  /** The starting model's editor is only hidden, so that it keeps what can be undone. */
  #editors() {
    const { exercise, solution } = this.draft;
    return html`<unweave-editor
        ?hidden=${this.showsSolution}
        .source=${exercise.model}
        .language=${exercise.language}
        .analysis=${this.#outline.analysis}
        @edit=${({ detail }: CustomEvent<string>) => this.#change({ model: detail })}
      ></unweave-editor>
      ${
        this.showsSolution
          ? html`<unweave-solution-editor
              .exercise=${exercise}
              .answers=${fitted(solution, exercise)}
              @solve=${({ detail }: CustomEvent<string[]>) => this.#save({ solution: detail })}
            ></unweave-solution-editor>`
          : nothing
      }`;
  }

  #status(mistake?: string) {
    const { result } = this.#vetting;
    const fault = mistake ?? result?.fault;
    const otherwise = result
      ? "Ready: the reference solution meets every goal, and the starting model does not."
      : "Checking the starting model and the reference solution…";
    return html`<p role="status" class="callout ${fault || this.notice ? "bad" : result ? "good" : ""}">
      ${this.notice} ${fault ? `Not ready: ${fault}` : otherwise}
    </p>`;
  }

  #renderTrial(trial: Assignment) {
    return html`<div class="framed">
      <div class="toolbar row">
        <button @click=${() => (location.hash = "#make")}>Back to making</button>
        <span class="muted">This is what a student sees.</span>
      </div>
      <unweave-exercise .assignment=${trial}></unweave-exercise>
    </div>`;
  }
}
