// The model's editor.

import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentLess, indentMore } from "@codemirror/commands";
import { bracketMatching, foldGutter, foldKeymap, indentService, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, type Extension, Prec, type StateEffect } from "@codemirror/state";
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
import type { Fix, Language, Location } from "../../generated/types";
import type { Mark } from "../locate";
import { type Analysis, outlineOfFile } from "./analysis";
import { erasure } from "./erasure";
import { applyFix } from "./fix";
import { marks, type Note, notes } from "./marks";
import { applyOutline, completions, goToOtherFile, outlineChanged, outlineSupport } from "./outline";
import { highlightStyle, LANGUAGES, VOCABULARIES } from "./syntax";
import { theme } from "./theme";

/** The text as the editor holds it. Offsets in reports fit the editor only if the checker was given this. */
export function normaliseLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

export function normaliseFiles(files: Record<string, string> = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [name, normaliseLineEnds(text)]));
}

/**
 * Fires `edit` with the new text, and before it `erase` with an `Erasure` if some was removed. Fires `run` for Ctrl or
 * Cmd with Enter, and `show-file` with a name when it is sent to a place in another file.
 */
@customElement("unweave-editor")
export class Editor extends ReactiveElement {
  /** Setting it to another text starts afresh, with no history. */
  @property({ attribute: false }) source = "";
  /** The name that locations give the file that it holds. Each file keeps its own cursor and history. */
  @property({ attribute: false }) file: string | null = null;
  @property() language: Language = "murphi";
  @property({ type: Boolean }) readonly = false;
  /** It is ignored once it is out of date. */
  @property({ attribute: false }) analysis?: Analysis;
  @property({ attribute: false }) marks: Mark[] = [];
  @property({ attribute: false }) notes: Note[] = [];
  /** Further CodeMirror extensions. */
  @property({ attribute: false }) extensions: Extension = [];

  readonly #settings = new Compartment();
  #view?: EditorView;
  #text?: string;
  readonly #otherFiles = new Map<string | null, { state: EditorState; scroll: StateEffect<unknown> }>();
  /** What to do once a file is shown. */
  #awaited?: { file: string | null; action: () => void };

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
  goTo(location: Location): void {
    if (location.file !== this.file) return this.#askFor(location.file, () => this.goTo(location));
    const anchor = Math.min(location.start, this.#view?.state.doc.length ?? 0);
    this.#view?.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.#view?.focus();
  }

  /** Applies the fix of the first error, unless the text has changed since that was found. */
  readonly fixFirstError = (): boolean => {
    const fix = this.#fix;
    const file = fix?.edits[0]?.location.file;
    if (file === undefined || !fix || !this.analysis || !this.#view || this.readonly) return false;
    if (file !== this.file) this.#askFor(file, this.fixFirstError);
    else if (outlineOfFile(this.analysis, file, this.source)) applyFix(this.#view, fix);
    return true;
  };

  get #fix(): Fix | null | undefined {
    return this.analysis?.outline.diagnostics.find(({ fix }) => fix)?.fix;
  }

  /** Adds a line above a place, with that line's indentation, as an edit that can be undone. */
  insertLineAbove(location: Location, text: string): void {
    if (location.file !== this.file) return this.#askFor(location.file, () => this.insertLineAbove(location, text));
    const { start } = location;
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
    const previousFile = changed.get("file") as string | null | undefined;
    if (previousFile !== undefined && this.#text !== undefined) {
      this.#otherFiles.set(previousFile, { state: view.state, scroll: view.scrollSnapshot() });
    }
    const isRenamed = previousFile !== undefined && this.source === this.#text && !this.#otherFiles.has(this.file);
    const isNew = this.source !== this.#text || (previousFile !== undefined && !isRenamed);
    if (isNew) this.#load(view);
    if (["language", "readonly", "extensions", "file"].some((name) => changed.has(name))) {
      view.dispatch({ effects: this.#settings.reconfigure(this.#configurable()) });
    }
    if (this.analysis && (isNew || changed.has("analysis"))) {
      const outline = outlineOfFile(this.analysis, this.file, this.source);
      if (outline) applyOutline(view, outline);
    }
    const isHere = ({ location }: { location: Location }) => location.file === this.file;
    if (isNew || changed.has("notes")) view.dispatch({ effects: notes.set.of(this.notes.filter(isHere)) });
    if (isNew || changed.has("marks")) {
      const here = this.marks.filter(isHere);
      view.dispatch({ effects: marks.set.of(here) });
      if (here[0]) scrollTo(view, here[0].location);
    }
    const awaited = this.#awaited;
    this.#awaited = undefined;
    if (awaited?.file === this.file) queueMicrotask(awaited.action);
    const [first] = this.marks;
    if (changed.has("marks") && first && !isHere(first)) this.#askFor(first.location.file, () => {});
  }

  #askFor(file: string | null, action: () => void) {
    this.#awaited = { file, action };
    this.dispatchEvent(new CustomEvent("show-file", { detail: file }));
  }

  /** Goes on where the file was left, if its text is still the same. */
  #load(view: EditorView) {
    this.#text = this.source;
    const left = this.#otherFiles.get(this.file);
    this.#otherFiles.delete(this.file);
    if (left?.state.doc.toString() === this.source) {
      view.setState(left.state);
      // A mark scrolls to itself, which must not be undone a moment later.
      if (!this.marks.some(({ location }) => location.file === this.file)) view.dispatch({ effects: left.scroll });
    } else {
      view.setState(EditorState.create({ doc: this.source, extensions: this.#extensions() }));
      view.scrollDOM.scrollTo(0, 0);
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
        { key: "Mod-.", run: this.fixFirstError },
        { key: "Tab", run: acceptCompletion },
        { key: "Tab", run: onLines(indentMore), shift: onLines(indentLess) },
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Model", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, changes, startState, state }) => {
        if (!docChanged) return;
        const erased = erasure(startState.doc, changes);
        if (erased) this.dispatchEvent(new CustomEvent("erase", { detail: erased }));
        this.source = this.#text = state.doc.toString();
        this.dispatchEvent(new CustomEvent("edit", { detail: this.source }));
      }),
      goToOtherFile.of((location) => this.goTo(location)),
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
