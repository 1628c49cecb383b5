// What the front end knows about the text: errors, completion, types on hover, definitions and folds.

import type { CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { foldService } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { type ChangeDesc, type EditorState, type Extension, Facet, StateEffect, StateField } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap } from "@codemirror/view";
import type { Fix, Location, Outline, SymbolKind } from "../../generated/types";
import { describeFix, joinSentences } from "../../text/describe";
import { applyFix } from "./fix";
import { inspector } from "./marks";

/** Shows a definition that lies in another file. */
export const goToOtherFile = Facet.define<(location: Location) => void>();

const setOutline = StateEffect.define<Outline>();

/** The latest outline, and the edits since, through which its offsets still make sense. */
const outlineField = StateField.define<{ outline: Outline; edits: ChangeDesc } | undefined>({
  create: () => undefined,
  update(known, { effects, changes }) {
    const outline = effects.find((effect) => effect.is(setOutline))?.value as Outline | undefined;
    if (outline) return { outline, edits: changes.desc };
    return known && !changes.empty ? { ...known, edits: known.edits.composeDesc(changes.desc) } : known;
  },
});

/** Gives the editor the outline of the one file that it holds now. */
export function applyOutline(view: EditorView, outline: Outline): void {
  const { doc } = view.state;
  // An underline outlives an edit for a moment, and its fix must not.
  const action = (fix: Fix, location: Location) => ({
    name: describeFix(fix, location).replaceAll("`", ""),
    apply: () => view.state.doc === doc && applyFix(view, fix),
  });
  const diagnostics = outline.diagnostics.flatMap(({ location, severity, message, help, fix }) => {
    if (!location) return [];
    const actions = fix && !view.state.readOnly ? [action(fix, location)] : [];
    return { from: location.start, to: location.end, severity, message: joinSentences(message, help), actions };
  });
  view.dispatch(setDiagnostics(view.state, diagnostics), { effects: setOutline.of(outline) });
}

/** The outline, with ways to turn today's offsets into its own and back. */
function lookUp(state: EditorState) {
  const known = state.field(outlineField);
  if (!known) return undefined;
  const { outline, edits } = known;
  const now = (offset: number) => edits.mapPos(Math.min(offset, edits.length));
  return { outline, now, before: (offset: number) => edits.invertedDesc.mapPos(offset) };
}

function symbolAt(state: EditorState, position: number) {
  const known = lookUp(state);
  if (!known) return undefined;
  const { uses, symbols, files } = known.outline;
  const isHere = ({ file }: Location) => file === files[0]?.name;
  const offset = known.before(position);
  const use = uses.find(([start, end]) => start <= offset && offset <= end);
  const declared = () =>
    symbols.find(({ location }) => isHere(location) && location.start <= offset && offset <= location.end);
  const symbol = use ? symbols[use[2]] : declared();
  if (!symbol) return undefined;
  const { location } = symbol;
  return { symbol, range: isHere(location) && { anchor: known.now(location.start), head: known.now(location.end) } };
}

function goToDefinition(view: EditorView, position: number): boolean {
  const found = symbolAt(view.state, position);
  if (!found) return false;
  const { symbol, range } = found;
  if (range) view.dispatch({ selection: range, effects: EditorView.scrollIntoView(range.anchor, { y: "center" }) });
  else for (const goTo of view.state.facet(goToOtherFile)) goTo(symbol.location);
  view.focus();
  return true;
}

const KINDS: Record<SymbolKind, { word: string; icon: string }> = {
  constant: { word: "constant", icon: "constant" },
  type: { word: "type", icon: "type" },
  variable: { word: "variable", icon: "variable" },
  parameter: { word: "parameter", icon: "variable" },
  field: { word: "field", icon: "property" },
  enumMember: { word: "value", icon: "enum" },
  procedure: { word: "routine", icon: "function" },
};

/** The values of the name that ends here, at the chosen step of a trace. */
function valuesAt(state: EditorState, offset: number): string[] {
  const outline = lookUp(state)?.outline;
  const { from, to } = state.doc.lineAt(offset);
  const aliasOf = (name: string) => {
    const symbol = outline?.symbols.findLast(
      (it) => it.name === name && it.scope[0] <= offset && offset <= it.scope[1],
    );
    return /^alias of (.*)/.exec(symbol?.detail ?? "")?.[1];
  };
  const before = state.sliceDoc(from, offset);
  const after = state.sliceDoc(offset, to);
  return state.field(inspector)?.({ file: outline?.files[0]?.name ?? null, offset, before, after, aliasOf }) ?? [];
}

const hover = hoverTooltip(({ state }, position) => {
  const word = state.wordAt(position);
  const symbol = symbolAt(state, position)?.symbol;
  if (!word || !symbol) return null;
  const declaration = `${KINDS[symbol.kind].word} ${symbol.name}: ${symbol.detail}`;
  const textContent = [declaration, ...valuesAt(state, word.to)].join("\n");
  const dom = Object.assign(document.createElement("div"), { className: "cm-symbol", textContent });
  return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
});

/** Offers fields after a dot, and elsewhere the names in scope and the keywords. */
export function completions(keywords: string[]) {
  return (context: CompletionContext): CompletionResult | null => {
    const word = context.matchBefore(/\w*/);
    if (!word || /^\d/.test(word.text) || context.tokenBefore(["comment", "string"])) return null;
    const afterDot = /[^.]\.$/.test(context.state.sliceDoc(Math.max(word.from - 2, 0), word.from));
    if (!word.text && !afterDot && !context.explicit) return null;
    const known = lookUp(context.state);
    const offset = known?.before(word.from) ?? 0;
    const names = (known?.outline.symbols ?? [])
      .filter(({ kind, scope }) =>
        kind === "field" ? afterDot : !afterDot && scope[0] <= offset && offset <= scope[1],
      )
      .map(({ name, kind, detail }) => ({ label: name, type: KINDS[kind].icon, detail: detail.slice(0, 40) }));
    const words = afterDot ? [] : keywords.map((label) => ({ label, type: "keyword", boost: -1 }));
    return { from: word.from, options: [...names, ...words], validFor: /^\w*$/ };
  };
}

/** A block folds from the end of its first line, and its last line stays in view. */
const folding = foldService.of((state, lineStart, lineEnd) => {
  const known = lookUp(state);
  if (!known) return null;
  const first = known.before(lineStart);
  const last = known.before(lineEnd);
  const ends = known.outline.folds.filter(([start]) => first <= start && start <= last).map(([, end]) => end);
  if (ends.length === 0) return null;
  const closing = state.doc.lineAt(known.now(ends.reduce((a, b) => Math.max(a, b))));
  return closing.from - 1 > lineEnd ? { from: lineEnd, to: closing.from - 1 } : null;
});

export const outlineSupport: Extension = [
  outlineField,
  inspector,
  hover,
  folding,
  keymap.of(
    ["F12", "Mod-b"].map((key) => ({ key, run: (view) => goToDefinition(view, view.state.selection.main.head) })),
  ),
  EditorView.domEventHandlers({
    mousedown: (event, view) =>
      (event.ctrlKey || event.metaKey) && goToDefinition(view, view.posAtCoords(event, false)),
  }),
];

/** Whether a transaction brought a new outline, after which the fold markers must be drawn again. */
export function outlineChanged({ startState, state }: { startState: EditorState; state: EditorState }): boolean {
  return startState.field(outlineField)?.outline !== state.field(outlineField)?.outline;
}
