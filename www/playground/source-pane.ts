// The editor, with the model's constants and problems beneath it.

import { css, html, noChange, nothing } from "lit";
import { customElement, query } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import { keyed } from "lit/directives/keyed.js";
import { live } from "lit/directives/live.js";
import { repeat } from "lit/directives/repeat.js";
import { chooseFiles } from "../components/download";
import type { Editor } from "../components/editor/editor";
import type { Erasure } from "../components/editor/erasure";
import type { Note } from "../components/editor/marks";
import { fileTabStyles, renderFileTabs } from "../components/file-tabs";
import { problemStyles, renderProblems } from "../components/problems";
import { base } from "../components/styles";
import { fileOptions } from "../formats/work";
import type { Report } from "../generated/types";
import { describeLine } from "../text/describe";
import { describeUnreached, unreachedCaveat } from "../text/unreached";
import { addFile, makeShownFileMain, removeShownFile } from "./file-actions";
import { openFiles } from "./transfer";
import { valueOf, View } from "./view";

const MOST_CONSTANTS = 100;

/** Marks the rules and statements that a finished search never ran. */
function neverRan(report?: Report): Note[] {
  if (!report) return [];
  const caveat = unreachedCaveat(report);
  const notes = report.unreached.map((code) => ({
    location: code.location,
    text: `never ${code.whole && code.routine.startsWith("rule") ? "fired" : "ran"}${caveat ? " in this reduced search" : ""}`,
    explanation: `This never ran: ${describeUnreached(code)}. ${caveat ?? "No reachable state leads here."}`,
  }));
  return [...new Map(notes.map((note) => [describeLine(note.location), note])).values()];
}

@customElement("unweave-source")
export class SourcePane extends View {
  @query("unweave-editor") editor!: Editor;

  static override styles = [
    base,
    problemStyles,
    fileTabStyles,
    css`
      :host {
        display: flex;
        flex-direction: column;
        min-height: 0;
        background: var(--surface);
      }
      unweave-editor {
        flex: 1 1 0;
        contain: size;
      }
      .constants,
      .missing,
      .problems {
        flex: none;
        margin: 0;
        padding: 6px 12px;
        border-top: 1px solid var(--line);
      }
      .constants {
        gap: 4px 14px;
        /* Four rows, and half of a fifth to show that it scrolls. */
        max-height: min(142px, 40%);
      }
      .constants input {
        width: 64px;
        min-height: 26px;
        padding: 1px 6px;
      }
      .constants input.replaced {
        border-color: var(--accent);
        background: var(--accent-wash);
      }
    `,
  ];

  override render() {
    const { workspace } = this;
    const { work, analysis, marks, freshReport } = workspace;
    const problems = analysis?.outline.diagnostics ?? [];
    return html`
      ${this.#tabs()}
      ${keyed(
        workspace.opened,
        html`<unweave-editor
          .source=${workspace.shownText}
          .file=${workspace.shownFile ?? fileOptions(work).fileName ?? null}
          .language=${work.options.language ?? "murphi"}
          .analysis=${analysis}
          .marks=${marks}
          .notes=${guard([freshReport], () => neverRan(freshReport))}
          @erase=${(event: CustomEvent<Erasure>) => workspace.forget(event.detail)}
          @edit=${(event: CustomEvent<string>) => workspace.editShownFile(event.detail)}
          @show-file=${(event: CustomEvent<string | null>) => workspace.showFile(event.detail)}
          @run=${() => workspace.startCheck()}
        ></unweave-editor>`,
      )}
      ${renderProblems(
        problems,
        (location) => this.editor.goTo(location),
        () => this.editor.fixFirstError(),
      )}
      ${this.#missingFile()} ${this.#constants()}
    `;
  }

  #tabs() {
    const { workspace } = this;
    const { work, shownFile } = workspace;
    const actions = html`
      <button class="link small" @click=${() => makeShownFileMain(workspace)}>Make main</button>
      <button class="link small" @click=${() => removeShownFile(workspace)}>Remove file</button>
    `;
    return renderFileTabs({
      main: work.name,
      files: work.files ?? {},
      shown: shownFile,
      show: (name) => workspace.showFile(name),
      actions: shownFile === undefined ? nothing : actions,
    });
  }

  #missingFile() {
    const { workspace } = this;
    const path = workspace.analysis?.outline.missingFile;
    if (!path) return nothing;
    const choose = () => chooseFiles((files) => void openFiles(workspace, files));
    return html`<p class="missing small">
      Drop <code>${path}</code> on the page, <button class="link" @click=${choose}>choose it</button> or
      <button class="link" @click=${() => addFile(workspace)}>write it here</button>.
    </p>`;
  }

  #constants() {
    const { workspace } = this;
    const replaced = workspace.input.options.constants ?? {};
    const declared = (workspace.analysis?.outline.symbols ?? []).filter(({ value }) => value !== null);
    const values = new Map(declared.slice(0, MOST_CONSTANTS).map(({ name, value }) => [name, value ?? ""]));
    const names = [...new Set([...values.keys(), ...Object.keys(replaced).slice(0, MOST_CONSTANTS)])];
    if (names.length === 0) return nothing;

    const replace = (name: string, text: string) => {
      const others = Object.entries(replaced).filter(([other]) => other !== name);
      workspace.setOptions({ constants: Object.fromEntries(text.trim() ? [...others, [name, text]] : others) });
    };
    const input = (name: string) => {
      const isReplaced = Object.hasOwn(replaced, name);
      const isBeingTyped = (this.shadowRoot?.activeElement as HTMLInputElement | null)?.name === name;
      const value = isReplaced ? String(replaced[name]) : values.get(name);
      return html`<label class="mono">
        ${name}
        <input
          name=${name}
          class=${isReplaced ? "replaced" : ""}
          .value=${isBeingTyped ? noChange : live(value ?? "")}
          @input=${(event: Event) => replace(name, valueOf(event))}
          @blur=${() => this.requestUpdate()}
        />
      </label>`;
    };
    return html`<div class="constants row scrolls" role="group" aria-label="Constants">
      <span class="muted small">Constants</span> ${repeat(names, (name) => name, input)}
      <span class="muted small" ?hidden=${declared.length <= MOST_CONSTANTS}>Change the others in the text.</span>
      <button
        class="link small"
        ?hidden=${Object.keys(replaced).length === 0}
        @click=${() => workspace.setOptions({ constants: {} })}
      >
        Use the values in the text
      </button>
    </div>`;
  }
}
