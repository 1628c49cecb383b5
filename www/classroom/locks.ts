// Lets the editor change only the editable regions of an exercise, and shows which those are.

import { isolateHistory } from "@codemirror/commands";
import { EditorState, type Extension, RangeSetBuilder, StateField, type Transaction } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import type { Region } from "../exercise/regions";

/** An editable region without its last line end, which must stay so that locked text keeps its own lines. */
interface Opening {
  from: number;
  to: number;
}

const openings = StateField.define<Opening[]>({
  create: () => [],
  update: (all, { changes }) =>
    all.map(({ from, to }) => ({ from: changes.mapPos(from, -1), to: changes.mapPos(to, 1) })),
});

function openingsIn(regions: Region[]): Opening[] {
  let end = 0;
  return regions.flatMap(({ text, isLocked }) => {
    end += text.length;
    return isLocked ? [] : { from: end - text.length, to: end - 1 };
  });
}

function staysInside({ startState, changes }: Transaction): boolean {
  let isInside = true;
  changes.iterChangedRanges((start, end) => {
    isInside &&= startState.field(openings).some(({ from, to }) => from <= start && end <= to);
  });
  return isInside;
}

const editableLine = Decoration.line({ class: "cm-editable" });

const shading = EditorView.decorations.compute([openings], (state) => {
  const lines = new RangeSetBuilder<Decoration>();
  for (const { from, to } of state.field(openings)) {
    for (let start = from; start <= to; start = state.doc.lineAt(start).to + 1) lines.add(start, start, editableLine);
  }
  return lines.finish();
});

const theme = EditorView.theme({
  ".cm-line": { borderLeft: "3px solid transparent" },
  ".cm-line.cm-editable": {
    borderLeftColor: "var(--warn)",
    background: "color-mix(in srgb, var(--warn) 10%, transparent)",
  },
});

/** @param regions Those of the text that the editor starts with. */
export function locks(regions: Region[], onRefused: () => void): Extension {
  const guard = EditorState.transactionFilter.of((transaction) => {
    if (staysInside(transaction)) return transaction;
    onRefused();
    return [];
  });
  return [openings.init(() => openingsIn(regions)), guard, regions.length > 1 ? [shading, theme] : []];
}

export function readAnswers({ state }: EditorView): string[] {
  return state.field(openings).map(({ from, to }) => state.sliceDoc(from, to + 1));
}

/** Replaces the answers, as an edit that can be undone. */
export function writeAnswers(view: EditorView, answers: string[]): void {
  const inserts = answers.map((answer) => answer.replace(/\n$/, ""));
  view.dispatch({
    annotations: isolateHistory.of("full"),
    changes: view.state.field(openings).map((opening, index) => ({ ...opening, insert: inserts[index] })),
  });
}

/** Puts the cursor in the first editable region, and scrolls the editor alone to it. */
export function showFirstOpening(view: EditorView): void {
  const anchor = view.state.field(openings)[0]?.from ?? 0;
  view.dispatch({ selection: { anchor } });
  view.requestMeasure({
    read: () => view.lineBlockAt(anchor).top - view.scrollDOM.clientHeight * 0.7,
    write: (top) => (view.scrollDOM.scrollTop = top),
  });
}
