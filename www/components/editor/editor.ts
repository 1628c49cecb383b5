// The model's editor.

import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentLess, indentMore } from "@codemirror/commands";
import { bracketMatching, foldGutter, foldKeymap, indentService, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, type Extension, Prec } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { css, type PropertyValues, ReactiveElement } from "lit";
import { customElement, property } from "lit/decorators.js";
import type { Language, Location, Outline } from "../../generated/types";
import type { Mark } from "../locate";
import { marks, type Note, notes } from "./marks";
import { applyOutline, completions, outlineChanged, outlineSupport } from "./outline";
import { highlightStyle, LANGUAGES, VOCABULARIES } from "./syntax";
import { theme } from "./theme";

/** The text as the editor holds it. Offsets in reports fit the editor only if the checker was given this. */
export function normaliseLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** Fires `edit` with the new text, and `run` for Ctrl or Cmd with Enter. */
@customElement("unweave-editor")
export class Editor extends ReactiveElement {
  /** Setting it to another text starts afresh, with no history. */
  @property({ attribute: false }) source = "";
  @property() language: Language = "murphi";
  @property({ type: Boolean }) readonly = false;
  /** An outline, with the text that it describes. It is ignored once that is out of date. */
  @property({ attribute: false }) analysis?: { source: string; outline: Outline };
  @property({ attribute: false }) marks: Mark[] = [];
  @property({ attribute: false }) notes: Note[] = [];
  /** Further CodeMirror extensions. */
  @property({ attribute: false }) extensions: Extension = [];

  readonly #settings = new Compartment();
  #view?: EditorView;
  #text?: string;

  static override styles = css`
    :host {
      display: block;
      min-width: 0;
      min-height: 0;
    }
  `;

  /** The CodeMirror view, after the first update. */
  get view(): EditorView | undefined {
    return this.#view;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.requestUpdate();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#view?.destroy();
    this.#view = this.#text = undefined;
  }

  /** Puts the cursor at a place. */
  goTo({ start }: Location): void {
    const anchor = Math.min(start, this.#view?.state.doc.length ?? 0);
    this.#view?.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.#view?.focus();
  }

  /** Adds a line above a place, with that line's indentation, as an edit that can be undone. */
  insertLineAbove({ start }: Location, text: string): void {
    const line = this.#view?.state.doc.lineAt(start);
    if (!line) return;
    const before = line.text.slice(0, start - line.from);
    const indentation = /^\s*/.exec(line.text)?.[0] ?? "";
    const insert = `${before.trim() ? `\n${indentation}` : ""}${text}\n${indentation}`;
    this.#view?.dispatch({ changes: { from: start, insert }, selection: { anchor: start }, scrollIntoView: true });
  }

  override update(changed: PropertyValues): void {
    super.update(changed);
    if (!this.isConnected) return;
    const root = this.renderRoot as ShadowRoot;
    const view = (this.#view ??= new EditorView({ parent: root, root }));
    const isNew = this.source !== this.#text;
    if (isNew) {
      this.#text = this.source;
      view.setState(EditorState.create({ doc: this.source, extensions: this.#extensions() }));
      view.scrollDOM.scrollTo(0, 0);
    } else if (["language", "readonly", "extensions"].some((name) => changed.has(name))) {
      view.dispatch({ effects: this.#settings.reconfigure(this.#configurable()) });
    }
    if ((isNew || changed.has("analysis")) && this.analysis?.source === this.source) {
      applyOutline(view, this.analysis.outline);
    }
    if (isNew || changed.has("notes")) view.dispatch({ effects: notes.set.of(this.notes) });
    if (isNew || changed.has("marks")) {
      view.dispatch({ effects: marks.set.of(this.marks) });
      if (this.marks[0]) scrollTo(view, this.marks[0].location);
    }
  }

  #configurable(): Extension {
    const { keywords, types, literals, opens } = VOCABULARIES[this.language];
    return [
      LANGUAGES[this.language],
      autocompletion({ override: [completions([...keywords, ...types, ...literals])] }),
      indentService.of((context, position) => {
        const above = context.lineAt(Math.max(position - 1, 0), -1);
        return context.lineIndent(above.from) + (opens.test(above.text) ? context.unit : 0);
      }),
      EditorState.readOnly.of(this.readonly),
      this.extensions,
    ];
  }

  #extensions(): Extension {
    const run = () => this.dispatchEvent(new CustomEvent("run"));
    return [
      Prec.highest(keymap.of([{ key: "Mod-Enter", run, stopPropagation: true }])),
      lineNumbers(),
      foldGutter({ foldingChanged: outlineChanged }),
      history(),
      drawSelection(),
      highlightSpecialChars(),
      highlightActiveLine(),
      highlightSelectionMatches({ minSelectionLength: 2 }),
      bracketMatching(),
      closeBrackets(),
      search({ top: true }),
      syntaxHighlighting(highlightStyle),
      keymap.of([
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...searchKeymap,
        ...historyKeymap,
        ...foldKeymap,
        ...lintKeymap,
      ]),
      keymap.of([
        { key: "Tab", run: acceptCompletion },
        { key: "Tab", run: onLines(indentMore), shift: onLines(indentLess) },
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Model", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
        this.source = this.#text = state.doc.toString();
        this.dispatchEvent(new CustomEvent("edit", { detail: this.source }));
      }),
      // A dropped file is for the page to open, not text to insert.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      [outlineSupport, marks.field, notes.field, theme, this.#settings.of(this.#configurable())],
    ];
  }
}

/** Tab indents only a selection of several lines, and otherwise moves on, so that the keyboard is never trapped. */
function onLines(command: typeof indentMore) {
  return (view: EditorView) => {
    const { from, to } = view.state.selection.main;
    return view.state.doc.lineAt(from).to < to && command(view);
  };
}

/** Scrolls the editor alone. CodeMirror's own way would also scroll the page away from what the user is reading. */
function scrollTo(view: EditorView, { start, end }: Location) {
  const blockAt = (offset: number) => view.lineBlockAt(Math.min(offset, view.state.doc.length));
  const { top } = blockAt(start);
  const { bottom } = blockAt(end);
  const { scrollTop, clientHeight } = view.scrollDOM;
  if (top >= scrollTop && bottom + 16 <= scrollTop + clientHeight) return;
  view.scrollDOM.scrollTop = top - Math.max((clientHeight - (bottom - top)) / 3, 0);
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-editor": Editor;
  }
}
