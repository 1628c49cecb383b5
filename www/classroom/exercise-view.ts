// One exercise as the student works on it.

import type { Extension } from "@codemirror/state";
import { css, html, LitElement, nothing } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { download } from "../components/download";
import "../components/editor/editor";
import type { Editor } from "../components/editor/editor";
import { LiveOutline } from "../components/live-outline";
import type { Mark } from "../components/locate";
import { problemStyles, renderProblems } from "../components/problems";
import { base } from "../components/styles";
import "../components/trace/trace";
import { describeGoal, type Exercise, fileNameFor } from "../exercise/exercise";
import { isSolved, judge, type Judgement, readingOptions } from "../exercise/judge";
import { answersIn, fill, regionsOf, sourceOf } from "../exercise/regions";
import { fragmentFor, type Submission, writeSubmission } from "../exercise/submission";
import { packLink } from "../formats/link";
import { browserHost } from "../library/browser-host";
import { PLAYGROUND } from "./addresses";
import { firstSetback, goalStyles, renderGoals, sumUp } from "./goal-view";
import "./link-box";
import { locks, readAnswers, showFirstOpening, writeAnswers } from "./locks";
import "./missed-variant";
import { findAttempt, keyFor, listAttempts, readAttempt, saveAttempt } from "./progress";
import { proseStyles, renderMarkdown } from "./prose";
import { columns } from "./styles";

export interface Assignment {
  exercise: Exercise;
  /** The text that it was read from. */
  file: string;
  /** Someone's work to look at, in place of the work saved here. */
  handIn?: Submission;
  /** Set if the exercise is the teacher's copy. The hand-in is then checked at once. */
  isGraded?: boolean;
  /** Set where the teacher tries it out. The answers are then the maker's to keep. */
  trial?: { answers: string[]; keep(answers: string[]): void };
  /** The address of the next exercise. */
  next?: string;
}

const NOT_SAVED = "This browser cannot save your work. Download it under “Hand in” before you close the page.";

/** It shows one assignment for as long as it lives. */
@customElement("unweave-exercise")
export class ExerciseView extends LitElement {
  @property({ attribute: false }) assignment!: Assignment;

  @state() private answers: string[] = [];
  @state() private student = "";
  @state() private judgement?: Judgement;
  @state() private running?: AbortController;
  @state() private isStale = false;
  /** The goal whose trace is shown. */
  @state() private shown?: number;
  @state() private hintsShown = 0;
  @state() private marks: Mark[] = [];
  @state() private notice = "";
  @state() private playgroundLink?: string;
  @query("unweave-editor") private editor!: Editor;

  readonly #outline = new LiveOutline(this);
  #source = "";
  #locks: Extension = [];
  /** Where the work is saved, if it is. */
  #key?: string;
  #wasSolved = false;
  #isAdopting = false;

  static override styles = [
    base,
    columns,
    problemStyles,
    proseStyles,
    goalStyles,
    css`
      unweave-trace {
        --trace-height: 190px;
      }
      .toolbar .primary {
        min-width: 72px;
      }
      .neutral {
        background: var(--raised);
      }
    `,
  ];

  override connectedCallback(): void {
    super.connectedCallback();
    const { exercise, handIn, trial } = this.assignment;
    this.#key = handIn || trial ? undefined : keyFor(exercise);
    const attempt = this.#key ? findAttempt(exercise) : undefined;
    const start = regionsOf(exercise.model);
    const regions = fill(start, (handIn ?? trial ?? attempt)?.answers ?? answersIn(start));
    [this.answers, this.#source] = [answersIn(regions), sourceOf(regions)];
    this.student = handIn?.student ?? listAttempts()[0]?.student ?? "";
    this.#wasSolved = attempt?.isSolved === true && attempt.key === this.#key;
    this.#locks = locks(regions, () => (this.notice = "That part is locked. You can change the shaded lines."));
    if (attempt && attempt.key !== this.#key) this.notice = "This is your work on another version of the exercise.";
    addEventListener("storage", this.#adopt);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    removeEventListener("storage", this.#adopt);
    this.running?.abort();
  }

  override async firstUpdated(): Promise<void> {
    void this.#linkToPlayground();
    await this.editor.updateComplete;
    if (this.editor.view) showFirstOpening(this.editor.view);
    if (this.assignment.isGraded) await this.#check();
  }

  override updated(): void {
    this.#outline.follow(this.#source, readingOptions(this.assignment.exercise));
  }

  /** Follows another tab, so that neither saves old work over new. */
  readonly #adopt = ({ key }: StorageEvent) => {
    const attempt = key && key === this.#key ? readAttempt(key) : undefined;
    if (!attempt || !this.editor.view || attempt.answers.length !== this.answers.length) return;
    this.#isAdopting = true;
    if (attempt.answers.some((answer, index) => answer !== this.answers[index]))
      writeAnswers(this.editor.view, attempt.answers);
    this.#isAdopting = false;
    [this.#wasSolved, this.student] = [attempt.isSolved, attempt.student];
  };

  #save() {
    if (!this.#key || this.#isAdopting) return;
    if (!saveAttempt(this.#key, { ...this.#submission, isSolved: this.#wasSolved })) this.notice = NOT_SAVED;
  }

  get #submission(): Submission {
    const { exercise, file } = this.assignment;
    return { title: exercise.title, student: this.student, answers: this.answers, exercise: file };
  }

  #onEdit({ detail: source }: CustomEvent<string>) {
    if (this.editor.view) this.answers = readAnswers(this.editor.view);
    [this.#source, this.isStale, this.#wasSolved, this.notice, this.marks] = [source, true, false, "", []];
    this.running?.abort();
    this.assignment.trial?.keep(this.answers);
    this.#save();
    void this.#linkToPlayground();
  }

  async #linkToPlayground() {
    const source = this.#source;
    const { exercise } = this.assignment;
    const name = fileNameFor(exercise.title, exercise.language === "promela" ? "pml" : "m");
    const fragment = await packLink({ work: { name, source, options: readingOptions(exercise), watches: [] } }).catch(
      () => "",
    );
    if (source === this.#source) this.playgroundLink = PLAYGROUND + fragment;
  }

  async #check() {
    if (this.running) return;
    const { signal } = (this.running = new AbortController());
    [this.judgement, this.shown, this.isStale, this.marks] = [undefined, undefined, false, []];
    const judgement = await judge(browserHost, this.assignment.exercise, this.answers, {
      signal,
      onOutcomes: (outcomes) => (this.judgement = { outcomes }),
    });
    [this.running, this.judgement] = [undefined, judgement];
    if (this.isStale) return;
    this.shown = firstSetback(judgement.outcomes);
    this.#wasSolved = isSolved(judgement);
    this.#save();
    // On a phone the verdict lies under the editor, out of view.
    await this.updateComplete;
    this.renderRoot.querySelector(".feedback .callout")?.scrollIntoView({ block: "nearest" });
  }

  /** Lets a student go on from their hand-in, as on another computer. */
  async #carryOn() {
    const { exercise, file } = this.assignment;
    const key = keyFor(exercise);
    if (readAttempt(key) && !confirm("Replace the work on this exercise that is saved in this browser?")) return;
    saveAttempt(key, { ...this.#submission, isSolved: false });
    location.hash = await fragmentFor("exercise", file);
  }

  #startAgain() {
    if (this.editor.view) writeAnswers(this.editor.view, answersIn(regionsOf(this.assignment.exercise.model)));
    this.notice ||= "This is the start again. Undo, in the editor, brings your work back.";
  }

  override render() {
    const { exercise, handIn } = this.assignment;
    return html`<div class="columns">
      <div class="side stack scrolls" role="group" aria-label="Task" tabindex="0">
        ${handIn ? this.#aboutHandIn(handIn) : nothing}
        <section class="stack">
          <h1>${exercise.title}</h1>
          ${renderMarkdown(exercise.task)}
        </section>
        <section class="stack">
          <h2>Goals</h2>
          ${renderGoals(exercise.goals, this.isStale ? undefined : this.judgement, (index) => (this.shown = index))}
        </section>
        ${exercise.hints.length > 0 ? this.#hints(exercise.hints) : nothing} ${handIn ? nothing : this.#handIn()}
      </div>
      <div class="bench scrolls">
        <div class="toolbar row">
          <button class="primary" @click=${() => (this.running ? this.running.abort() : this.#check())}>
            ${this.running ? "Stop" : "Check"}
          </button>
          <span class="grow small muted" aria-live="polite">${this.notice}</span>
          <button class="link small" @click=${this.#startAgain}>Start again</button>
          <a class="small" href=${this.playgroundLink ?? PLAYGROUND} target="_blank" rel="noopener"
            >Open in playground</a
          >
        </div>
        <unweave-editor
          .source=${this.#source}
          .language=${exercise.language}
          .extensions=${this.#locks}
          .analysis=${this.#outline.analysis}
          .marks=${this.marks}
          @edit=${this.#onEdit}
          @run=${this.#check}
        ></unweave-editor>
        ${this.#feedback()}
      </div>
    </div>`;
  }

  #aboutHandIn({ student }: Submission) {
    const ownCopy = html`This shows their copy of the exercise, and grading uses yours.
      <button class="link" @click=${this.#carryOn}>Carry on with it as my own work</button>`;
    return html`<p class="callout">
      Handed in by ${student || "someone who gave no name"}. Changes here are not saved.
      ${this.assignment.isGraded ? nothing : ownCopy}
    </p>`;
  }

  #hints(hints: string[]) {
    const more = () => (this.hintsShown = Math.min(this.hintsShown + 1, hints.length));
    const left = hints.length - this.hintsShown;
    return html`<section class="stack">
      <h2>Hints</h2>
      <div class="stack" aria-live="polite">
        ${hints.slice(0, this.hintsShown).map((hint) => html`<div class="card">${renderMarkdown(hint)}</div>`)}
      </div>
      <p>
        <button aria-disabled=${left === 0} @click=${more}>
          ${left === 0 ? "No more hints" : `Show a hint (${left} left)`}
        </button>
      </p>
    </section>`;
  }

  #handIn() {
    const file = writeSubmission(this.#submission);
    const name = fileNameFor(`${this.assignment.exercise.title} ${this.student}`, "json");
    const rename = (event: InputEvent) => {
      this.student = (event.target as HTMLInputElement).value;
      this.#save();
    };
    return html`<section class="stack">
      <h2>Hand in</h2>
      <label
        >Your name <input class="grow" autocomplete="name" maxlength="200" .value=${this.student} @input=${rename}
      /></label>
      <unweave-link-box kind="hand-in" .file=${file}>
        <button @click=${() => download(name, file, "application/json")}>Download</button>
      </unweave-link-box>
    </section>`;
  }

  #feedback() {
    const { exercise, next } = this.assignment;
    const judgement = this.running || this.isStale ? undefined : this.judgement;
    const tone = !judgement ? "neutral" : isSolved(judgement) ? "good" : "bad";
    const waiting = this.judgement
      ? "The model has changed. Press Check to try it."
      : `Change the ${this.answers.length > 1 ? `${this.answers.length} shaded parts` : "shaded part"}, then press Check.`;
    const goal = exercise.goals[this.shown ?? -1];
    const outcome = this.judgement?.outcomes[this.shown ?? -1];
    const locate = ({ detail }: CustomEvent<Mark[]>) =>
      (this.marks = this.isStale || outcome?.isOfVariant ? [] : detail);
    return html`<div class="feedback stack">
      <div class="callout row ${tone}">
        <p class="grow" role="status">
          ${this.running ? "Checking…" : judgement ? sumUp(exercise.goals, judgement) : waiting}
        </p>
        ${tone === "good" && next ? html`<a href=${next}>Next exercise</a>` : nothing}
      </div>
      ${renderProblems(
        this.#outline.analysis?.outline.diagnostics ?? [],
        (location) => this.editor.goTo(location),
        () => this.editor.fixFirstError(),
      )}
      ${
        goal && outcome?.report?.trace
          ? html`<h2 class="small">Trace for: ${describeGoal(goal)}</h2>
              <unweave-trace
                .trace=${outcome.report.trace}
                .violation=${outcome.report.violation}
                @locate=${locate}
              ></unweave-trace>`
          : nothing
      }
      ${outcome?.missed ? html`<unweave-missed-variant .missed=${outcome.missed}></unweave-missed-variant>` : nothing}
    </div>`;
  }
}
