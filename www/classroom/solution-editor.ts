// The maker's editor for a reference solution, in which only the editable parts can be changed.

import type { Extension } from "@codemirror/state";
import { css, html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import "../components/editor/editor";
import type { Editor } from "../components/editor/editor";
import { LiveOutline } from "../components/live-outline";
import { base } from "../components/styles";
import type { Exercise } from "../exercise/exercise";
import { fill, regionsOf, sourceOf } from "../exercise/regions";
import { locks, readAnswers } from "./locks";

/** Fires `solve` with the answers after each edit. */
@customElement("unweave-solution-editor")
export class SolutionEditor extends LitElement {
  @property({ attribute: false }) exercise!: Exercise;
  /** As many as the editable parts. */
  @property({ attribute: false }) answers: string[] = [];
  @query("unweave-editor") private editor!: Editor;

  readonly #outline = new LiveOutline(this);
  #source?: string;
  #locks: Extension = [];

  static override styles = [
    base,
    css`
      :host {
        display: flex;
        flex-direction: column;
      }
      unweave-editor {
        flex: 1 1 0;
        min-height: 0;
      }
    `,
  ];

  override willUpdate(changed: PropertyValues<this>): void {
    if (!changed.has("exercise") && !changed.has("answers")) return;
    const regions = fill(regionsOf(this.exercise.model), this.answers);
    // A text that was not typed here has its locks in other places, and gets a new editor.
    if (sourceOf(regions) === this.#source) return;
    this.#source = sourceOf(regions);
    this.#locks = locks(regions, () => {});
  }

  override updated(): void {
    this.#outline.follow(this.#source ?? "", { language: this.exercise.language });
  }

  #onEdit({ detail: source }: CustomEvent<string>) {
    this.#source = source;
    if (this.editor.view) this.dispatchEvent(new CustomEvent("solve", { detail: readAnswers(this.editor.view) }));
  }

  override render() {
    const editor = html`<unweave-editor
      .source=${this.#source ?? ""}
      .language=${this.exercise.language}
      .extensions=${this.#locks}
      .analysis=${this.#outline.analysis}
      @edit=${this.#onEdit}
    ></unweave-editor>`;
    return keyed(this.#locks, editor);
  }
}
