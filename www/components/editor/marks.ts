// Highlights and notes that views put on the source. An edit clears them, since they are about the text before it.

import { type EditorState, type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import type { Location } from "../../generated/types";
import type { Mark } from "../locate";

/** A remark at the end of a line. */
export interface Note {
  location: Location;
  text: string;
  explanation: string;
}

class NoteWidget extends WidgetType {
  constructor(private readonly note: Note) {
    super();
  }

  toDOM() {
    const { text, explanation } = this.note;
    return Object.assign(document.createElement("span"), {
      className: "cm-note",
      textContent: text,
      title: explanation,
    });
  }
}

function decorationField<Item>(decorate: (item: Item, state: EditorState) => Range<Decoration>[]) {
  const set = StateEffect.define<Item[]>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update(decorations, { effects, docChanged, startState }) {
      const items = effects.find((effect) => effect.is(set))?.value as Item[] | undefined;
      if (docChanged) return Decoration.none;
      if (!items) return decorations;
      const ranges = items.flatMap((item) => decorate(item, startState));
      return Decoration.set(ranges, true);
    },
    provide: (self) => EditorView.decorations.from(self),
  });
  return { set, field };
}

export const marks = decorationField<Mark>(({ location: { start, end }, look }, { doc }) => {
  if (start >= end || end > doc.length) return [];
  if (look === "fault") return [Decoration.mark({ class: "cm-mark-fault" }).range(start, end)];
  const first = doc.lineAt(start).number;
  const last = doc.lineAt(end).number;
  const line = Decoration.line({ class: `cm-mark-${look}` });
  return Array.from({ length: last - first + 1 }, (_, offset) => line.range(doc.line(first + offset).from));
});

/** How the marks on show tell the values of names, if they do. */
export const inspector = StateField.define<Mark["inspect"]>({
  create: () => undefined,
  update(inspect, { effects, docChanged }) {
    const shown = effects.find((effect) => effect.is(marks.set))?.value as Mark[] | undefined;
    return docChanged ? undefined : shown ? shown[0]?.inspect : inspect;
  },
});

export const notes = decorationField<Note>((note, { doc }) => {
  if (note.location.start > doc.length) return [];
  return [Decoration.widget({ widget: new NoteWidget(note), side: 1 }).range(doc.lineAt(note.location.start).to)];
});
