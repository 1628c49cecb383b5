// Where a teacher makes an exercise and tries it.

import { css, html, LitElement } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { chooseFile, download } from "../components/download";
import "../components/editor/editor";
import type { Editor } from "../components/editor/editor";
import { LiveOutline } from "../components/live-outline";
import { problemStyles, renderProblems } from "../components/problems";
import { base } from "../components/styles";
import { type Exercise, fileNameFor } from "../exercise/exercise";
import { readExercise, writeExercise } from "../exercise/file";
import { withLinesLocked } from "../exercise/regions";
import { readText } from "../formats/read-text";
import { browserHost } from "../library/browser-host";
import { messageOf } from "../text/errors";
import "./exercise-view";
import type { Assignment } from "./exercise-view";
import "./link-box";
import { BLANK, DRAFT_KEY, readDraft, saveDraft } from "./maker-draft";
import { formStyles, renderForm } from "./maker-form";
import { columns } from "./styles";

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
  @state() private draft = readDraft() ?? BLANK;
  @state() private trial?: Assignment;
  @state() private notice = "";
  @query("unweave-editor") private editor?: Editor;

  readonly #outline = new LiveOutline(this);

  static override styles = [
    base,
    columns,
    problemStyles,
    formStyles,
    css`
      .trial {
        display: grid;
        grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
        height: 100%;
      }
    `,
  ];

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener("storage", this.#adopt);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    removeEventListener("storage", this.#adopt);
  }

  override updated(): void {
    this.#outline.follow(this.draft.model, { language: this.draft.language });
  }

  /** Follows another tab, so that neither saves old work over new. */
  readonly #adopt = ({ key }: StorageEvent) => {
    if (key === DRAFT_KEY) this.draft = readDraft() ?? this.draft;
  };

  readonly #change = (changes: Partial<Exercise>) => {
    this.draft = { ...this.draft, ...changes };
    this.notice = saveDraft(this.draft) ? "" : "This browser cannot save the exercise. Download it before you leave.";
  };

  #replace(exercise: Exercise) {
    if (this.draft === BLANK || confirm(`Replace “${this.draft.title}”? Download it first if you still need it.`)) {
      this.#change(exercise);
    }
  }

  async #open(file: File) {
    try {
      this.#replace(readExercise(await readText(browserHost, file.stream())));
    } catch (error) {
      this.notice = `${file.name} cannot be opened: ${messageOf(error)}`;
    }
  }

  #lockSelection(isLocked: boolean) {
    const view = this.editor?.view;
    if (!view) return;
    const { doc, selection } = view.state;
    const { from, to } = selection.main;
    const lines = [doc.lineAt(from).number, doc.lineAt(Math.max(from, to - 1)).number] as const;
    const insert = withLinesLocked(this.draft.model, this.draft.language, lines, isLocked);
    view.dispatch({
      changes: { from: 0, to: doc.length, insert },
      selection: { anchor: Math.min(from, insert.length) },
    });
    view.focus();
  }

  override render() {
    if (this.trial) return this.#renderTrial(this.trial);
    const { draft } = this;
    const file = writeExercise(draft);
    const mistake = mistakeIn(file);
    const tryIt = () => (this.trial = { exercise: readExercise(file), file, isTrial: true });
    return html`<div class="columns">
      <div class="side stack scrolls">
        <section class="stack">
          <h1>Make an exercise</h1>
          <div class="row">
            <button @click=${() => chooseFile(".md,.txt", (chosen) => void this.#open(chosen))}>Open…</button>
            <button @click=${() => this.#replace(BLANK)}>New</button>
          </div>
        </section>
        ${renderForm(draft, this.#change)}
      </div>
      <div class="bench scrolls">
        <div class="toolbar row">
          <h2>Starting model</h2>
          <span class="grow"></span>
          <button @click=${() => this.#lockSelection(true)}>Lock selected lines</button>
          <button @click=${() => this.#lockSelection(false)}>Make them editable</button>
        </div>
        <unweave-editor
          .source=${draft.model}
          .language=${draft.language}
          .analysis=${this.#outline.analysis}
          @edit=${({ detail }: CustomEvent<string>) => this.#change({ model: detail })}
        ></unweave-editor>
        <div class="feedback stack">
          ${renderProblems(this.#outline.analysis?.outline.diagnostics ?? [], (location) => this.editor?.goTo(location))}
          <p role="status" class="callout ${mistake || this.notice ? "bad" : "good"}">
            ${this.notice}
            ${mistake ? `Not ready: ${mistake}` : "The file is well formed. Try it, to see that it can be solved."}
          </p>
          <unweave-link-box kind="exercise" .file=${file} ?disabled=${Boolean(mistake)}>
            <button class="primary" ?disabled=${Boolean(mistake)} @click=${tryIt}>Try it</button>
            <button @click=${() => download(fileNameFor(draft.title, "md"), file, "text/markdown")}>Download</button>
          </unweave-link-box>
        </div>
      </div>
    </div>`;
  }

  #renderTrial(trial: Assignment) {
    return html`<div class="trial">
      <div class="toolbar row">
        <button @click=${() => (this.trial = undefined)}>Back to making</button>
        <span class="muted">This is what a student sees. Your answers here are not saved.</span>
      </div>
      <unweave-exercise .assignment=${trial}></unweave-exercise>
    </div>`;
  }
}
