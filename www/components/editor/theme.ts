// The editor's look, in terms of the shared colour tokens.

import { EditorView } from "@codemirror/view";

const wash = (token: string, percent: number) => `color-mix(in srgb, var(--${token}) ${percent}%, transparent)`;
const control = {
  border: "1px solid var(--edge)",
  borderRadius: "5px",
  background: "var(--surface)",
  fontSize: "12px",
};

export const theme = EditorView.theme({
  "&": { height: "100%", maxHeight: "inherit", background: "var(--surface)", fontSize: "13px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.55" },
  ".cm-content": { padding: "8px 0", caretColor: "var(--text)" },
  ".cm-content:focus-visible": { outline: "none" },
  ".cm-cursor, .cm-dropCursor": { borderLeftColor: "var(--text)" },
  ".cm-gutters": { border: "none", background: "var(--surface)", color: "var(--muted)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "34px", fontSize: "12px" },
  ".cm-foldGutter [title='Fold line']": { opacity: "0.25" },
  ".cm-gutters:hover .cm-foldGutter span": { opacity: "1" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "none" },
  "&.cm-focused .cm-activeLine": { background: wash("text", 4) },
  ".cm-selectionBackground, &.cm-focused > .cm-scroller > .cm-selectionLayer .cm-selectionBackground": {
    background: wash("accent", 22),
  },
  ".cm-selectionMatch, .cm-searchMatch": { background: wash("warn", 18) },
  ".cm-searchMatch-selected, &.cm-focused .cm-matchingBracket": { background: wash("warn", 32) },
  ".cm-foldPlaceholder": { border: "none", padding: "0 6px", background: "var(--raised)", color: "var(--muted)" },
  ".cm-panels": { background: "var(--page)", color: "var(--text)", borderColor: "var(--line)", zIndex: "2" },
  ".cm-button, .cm-textfield": control,
  ".cm-tooltip": { ...control, fontSize: "13px", maxWidth: "min(520px, 90vw)", boxShadow: "0 4px 14px #0003" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent-wash)", color: "var(--text)" },
  ".cm-diagnosticAction": { background: "var(--accent)", color: "var(--on-accent)" },
  ".cm-completionDetail": { color: "var(--muted)", fontStyle: "normal" },
  ".cm-symbol": { padding: "4px 8px", fontFamily: "var(--mono)", whiteSpace: "pre-wrap" },
  ".cm-mark-first": { background: wash("accent", 9), boxShadow: "inset 3px 0 var(--accent)" },
  ".cm-mark-second": { background: wash("series-1", 9), boxShadow: "inset 3px 0 var(--series-1)" },
  ".cm-mark-fault": { background: "var(--bad-wash)", outline: "1px solid var(--bad)", borderRadius: "2px" },
  ".cm-note": {
    marginLeft: "12px",
    padding: "0 7px",
    borderRadius: "9px",
    background: "var(--warn-wash)",
    color: "var(--warn)",
    font: "11.5px system-ui, sans-serif",
  },
});
