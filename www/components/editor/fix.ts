// Applies the checker's fix for an error.

import { isolateHistory } from "@codemirror/commands";
import type { EditorView } from "@codemirror/view";
import type { Fix } from "../../generated/types";

/** Makes its edits as one step that can be undone. The editor must hold the text that the fix was found for. */
export function applyFix(view: EditorView, { edits }: Fix): void {
  const changes = view.state.changes(
    edits.map(({ location, text }) => ({ from: location.start, to: location.end, insert: text })),
  );
  view.dispatch({
    changes,
    selection: { anchor: changes.mapPos(edits[0]?.location.end ?? 0, 1) },
    annotations: isolateHistory.of("full"),
    scrollIntoView: true,
  });
  view.focus();
}
