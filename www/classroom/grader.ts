// Where a teacher grades a class, and looks at single hand-ins.

import { css, html, LitElement, nothing } from "lit";
import { customElement, property } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import { chooseFiles, download } from "../components/download";
import { base } from "../components/styles";
import { writeExercise } from "../exercise/file";
import { type Gradebook, type Graded, type Identity, tableOf } from "../exercise/gradebook";
import type { InputFile } from "../formats/archive";
import { BYTE_ORDER_MARK, toCsv } from "../text/csv";
import { clip, formatCount, plural } from "../text/format";
import { inputsDropped, inputsOf } from "./dropped-files";
import "./exercise-view";
import type { Assignment } from "./exercise-view";
import { renderRemarks, renderTable, tableStyles } from "./grade-table";
import { grading } from "./grading";
import { framed } from "./styles";

type Take = (files: InputFile[]) => Promise<void>;

function addHandIns(files: InputFile[]) {
  // The rows are about to change, and a cell's address with them.
  location.hash = "#grade";
  return grading.addHandIns(files);
}

const setExercises: Take = (files) => grading.setExercises(files);

function onDrop(take: Take) {
  return (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    void inputsDropped(event.dataTransfer).then(take);
  };
}

function renderChoosers(what: string, take: Take) {
  const choose = (isFolder: boolean) => () => chooseFiles((files) => void take(inputsOf(files)), { isFolder });
  return html`<button aria-label="Choose files of ${what}" @click=${choose(false)}>Choose files…</button>
    <button aria-label="Choose a folder of ${what}" @click=${choose(true)}>Choose a folder…</button>`;
}

function sumUp({ rows, remarks }: Gradebook): string {
  const count = rows.flatMap(({ cells }) => cells.filter(Boolean)).length;
  const files = new Set(remarks.map(({ path }) => path)).size;
  const graded = `Graded ${plural(count, "hand-in")} of ${plural(rows.length, "student")}.`;
  return files === 0 ? graded : `${graded} ${plural(files, "file")} to look at.`;
}

@customElement("unweave-grader")
export class Grader extends LitElement {
  /** The row and column of the hand-in to show in place of the table. */
  @property() place?: string;

  static override styles = [
    base,
    framed,
    tableStyles,
    css`
      :host {
        height: 100%;
      }
      .page {
        max-width: 1200px;
        min-height: 100%;
        margin: 0 auto;
        padding: 24px 16px;
      }
      h1 {
        font-size: 22px;
      }
      section.stack {
        gap: 8px;
      }
      .inputs {
        display: grid;
        grid-template-columns: repeat(auto-fit, minmax(min(320px, 100%), 1fr));
        gap: 12px;
      }
      .inputs .card {
        border: 1px dashed var(--edge);
      }
    `,
  ];

  readonly #redraw = () => this.requestUpdate();

  constructor() {
    super();
    this.addEventListener("drop", onDrop(addHandIns));
  }

  override connectedCallback(): void {
    super.connectedCallback();
    grading.addEventListener("change", this.#redraw);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    grading.removeEventListener("change", this.#redraw);
  }

  /** Back from a hand-in, the teacher goes on from its cell. */
  override firstUpdated(): void {
    if (this.place) grading.visited = this.place;
    else this.renderRoot.querySelector<HTMLElement>(`[data-place="${grading.visited}"]`)?.focus();
  }

  override render() {
    const { gradebook } = grading;
    const [row = -1, column = -1] = this.place?.split("-").map(Number) ?? [];
    const student = gradebook?.rows[row];
    const cell = student?.cells[column];
    if (student && cell) return guard([cell], () => this.#handIn(student.student, cell));
    return html`<div class="page stack">
      <h1>Grade a class</h1>
      <p class="muted">
        Every hand-in is checked afresh, in this tab, against your copy of its exercise. Nothing is sent or saved.
      </p>
      <div class="inputs">${this.#exercises()} ${this.#handIns()}</div>
      ${grading.failure ? html`<p class="callout bad" role="alert">${grading.failure}</p>` : nothing} ${this.#toolbar()}
      ${guard([gradebook], () => gradebook && [renderRemarks(gradebook), gradebook.rows.length > 0 ? renderTable(gradebook) : nothing])}
    </div>`;
  }

  #exercises() {
    const { exercises, ownExercises } = grading;
    const titles = clip(exercises.map(({ title }) => title).join(", "), 200);
    return html`<section class="card stack" aria-label="Exercises" @drop=${onDrop(setExercises)}>
      <h2>1. Exercises</h2>
      <p class="grow">
        ${ownExercises ? `${plural(exercises.length, "exercise")}: ${titles}` : `The ${exercises.length} of the course. To grade your own, drop their files, folder or zip file here.`}
      </p>
      <div class="row">
        ${renderChoosers("exercises", setExercises)}
        <button class="link" ?hidden=${!ownExercises} @click=${() => grading.setExercises()}>Use the course</button>
      </div>
    </section>`;
  }

  #handIns() {
    const count = grading.files.length;
    return html`<section class="card stack" aria-label="Hand-ins">
      <h2>2. Hand-ins</h2>
      <p class="grow">
        ${count > 0 ? `${plural(count, "file")}. Drop more here to add them.` : "Drop files, folders or zip files here, for all exercises at once."}
      </p>
      <div class="row">
        ${renderChoosers("hand-ins", addHandIns)}
        <button class="link" ?hidden=${count === 0} @click=${() => grading.clear()}>Clear</button>
      </div>
    </section>`;
  }

  #toolbar() {
    const { gradebook, progress, identity, files } = grading;
    const isStopped = !gradebook && !progress && files.length > 0;
    const busy = progress?.total
      ? `Grading: ${formatCount(progress.done)} of ${formatCount(progress.total)}`
      : "Reading the files…";
    const setIdentity = (event: Event) => grading.setIdentity((event.target as HTMLSelectElement).value as Identity);
    const save = () => gradebook && download("grades.csv", BYTE_ORDER_MARK + toCsv(tableOf(gradebook)), "text/csv");
    return html`<div class="row">
      <p class="grow" role="status" aria-busy=${Boolean(progress)}>
        ${progress ? busy : gradebook ? sumUp(gradebook) : isStopped ? "The grading was stopped." : nothing}
      </p>
      <button ?hidden=${!progress} @click=${() => grading.stop()}>Stop</button>
      <button ?hidden=${!isStopped} @click=${() => grading.grade()}>Grade again</button>
      <label ?hidden=${!gradebook}>
        Tell students apart by
        <select @change=${setIdentity}>
          <option value="name" .selected=${identity === "name"}>the name they typed</option>
          <option value="folder" .selected=${identity === "folder"}>their folder</option>
        </select>
      </label>
      <button class="primary" ?hidden=${!gradebook} @click=${save}>Download CSV</button>
    </div>`;
  }

  #handIn(student: string, { exercise, answers, path }: Graded) {
    const file = writeExercise(exercise);
    const handIn = { title: exercise.title, student, answers, exercise: file };
    const assignment: Assignment = { exercise, file, handIn, isGraded: true };
    return html`<div class="framed">
      <div class="toolbar row">
        <a href="#grade">Back to the table</a>
        <code class="muted">${clip(path)}</code>
      </div>
      <unweave-exercise .assignment=${assignment}></unweave-exercise>
    </div>`;
  }
}
