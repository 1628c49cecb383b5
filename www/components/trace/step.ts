// One step in words: on its row of the list, and in full beside the state.

import { css, html, nothing } from "lit";
import type { Message, Shortcut, Step, Trace } from "../../generated/types";
import { describeValue, describeValues } from "../../text/describe";
import { clip } from "../../text/format";
import { plainChanges, SHORTCUTS } from "../../text/steps";
import type { Mark } from "../locate";
import { renderOutput } from "./output";

const MOST_SHOWN = 12;
const LONGEST_PATH = 26;
const LONGEST_NODE = 14;

const EXPLANATIONS: Record<Shortcut, string> = {
  "phase-one": "Twophase took this step at once, since its process had no other choice.",
  reversible: "This rule can be undone, so the search did not store the state after it.",
};

export const stepStyles = css`
  .contents {
    flex: none;
    margin: 0;
    padding: 0;
    list-style: none;
    overflow-wrap: anywhere;
  }
  .added {
    color: var(--good);
  }
  .removed {
    color: var(--bad);
  }
  .change + .change {
    margin-inline-start: 12px;
  }
  .change b {
    color: var(--text);
  }
  .unrelated,
  .unrelated :is(b, .added, .removed, .change b) {
    color: var(--muted);
    font-weight: normal;
    font-style: italic;
  }
`;

/** An element without the names of its fields. */
export const brief = (element: string) => element.replace(/(?<=\{|, )[\w.[\]]+: /g, "");

/** Where room is short, the end of a path says most. */
const briefPath = (path: string) => (path.length > LONGEST_PATH ? path.replace(/^.*\./, "…") : path);

/** A node's name without its first words, if it is long and the rest tells it from the others. */
export function briefNode({ nodes }: Trace, node: number): string {
  const name = nodes[node] ?? "";
  const start = name.length > LONGEST_NODE ? name.indexOf("_", name.length - LONGEST_NODE) + 1 : 0;
  const rest = name.slice(start);
  const isTelling = start > 0 && /^\D/.test(rest) && nodes.every((other) => other === name || !other.endsWith(rest));
  return isTelling ? `…${rest}` : name;
}

/** Who takes a step, unless the step's name says so. */
export function actorOf(trace: Trace, { node, rule }: Step): string | undefined {
  return node === undefined || rule.startsWith(trace.nodes[node] ?? "") ? undefined : briefNode(trace, node);
}

function contentsOf({ contents = [] }: Step) {
  return contents.flatMap(({ path, removed, added }) => [
    ...removed.map((element) => ({ path, element, look: "removed", sign: "−" })),
    ...added.map((element) => ({ path, element, look: "added", sign: "+" })),
  ]);
}

/** What a step's row needs to know besides the step. */
export interface RowContext {
  hiddenPaths: Set<string>;
  /** Whether multisets and queues get a line of their own. */
  isTall: boolean;
  received: Message[];
}

/** The parameters in few words: the chosen elements first, and not the node that takes the step. */
export function briefChoices({ nodes }: Trace, { parameters, chosen = [], node }: Step): string {
  const others = parameters.filter(
    ({ name, value }) => value !== nodes[node ?? -1] && !chosen.some((it) => it.name === name),
  );
  return [...chosen.map(({ value }) => brief(value)), describeValues(others)].filter(Boolean).join(", ");
}

/** The lines of a step's row. */
export function renderSummary(trace: Trace, step: Step, { hiddenPaths, isTall, received }: RowContext) {
  const { rule, changes, fails, output, shortcut } = step;
  const shown = plainChanges(step).filter(({ path }) => !hiddenPaths.has(path));
  const actor = actorOf(trace, step);
  const isStart = step === trace.startRule;
  const otherwise = fails ? "fails" : isStart ? "the start state" : changes.length > 0 ? "" : "changes nothing";
  const peer = (word: string, index: number | null) => (index === null ? "" : ` ${word} ${briefNode(trace, index)}`);
  const messages = [
    ...received.map(({ label, from }) => ({ look: "removed", text: `− ${label}${peer("from", from)}` })),
    ...(step.sends ?? []).map(({ label, to }) => ({ look: "added", text: `+ ${label}${peer("to", to)}` })),
  ];
  const contents = contentsOf(step).map(({ path, element, look, sign }) => ({
    look,
    text: `${sign} ${briefPath(path)} ${brief(element)}`,
  }));
  const elements = (messages.length > 0 ? messages : contents)
    .slice(0, MOST_SHOWN)
    .map(({ look, text }) => html`<code class="change ${look}">${text}</code>`);
  return html`<span>
      ${shortcut ? html`<span class="tag">${SHORTCUTS[shortcut]}</span>` : nothing}
      ${actor ? html`<span class="muted">${actor}:</span>` : nothing}
      <b>${clip(rule)}</b> <span class="muted mono">${briefChoices(trace, step)}</span>
    </span>
    ${isTall && elements.length > 0 ? html`<span class="small">${elements}</span>` : nothing}
    <span class="small ${fails ? "bad" : "muted"}">
      ${output?.trim() ? html`<samp class="change mono">${clip(output.trim())}</samp>` : nothing}
      ${shown
        .slice(0, MOST_SHOWN)
        .map(
          ({ path, after }) => html`<code class="change">${briefPath(path)} = <b>${describeValue(after)}</b></code>`,
        )}
      ${shown.length === 0 ? otherwise : nothing}
    </span>`;
}

/** What the state after a step does not show. */
export function renderDetails(step: Step) {
  const contents = contentsOf(step);
  const looked = (step.chosen ?? []).filter(({ value }) => !contents.some(({ element }) => element === value));
  const lines = [
    ...looked.map(({ name, value }) => html`<li><code>${name} = ${value}</code></li>`),
    ...contents
      .slice(0, 4 * MOST_SHOWN)
      .map(
        ({ path, element, look }) => html`<li><code>${path}</code> <code class=${look}>${look} ${element}</code></li>`,
      ),
    ...(step.shortcut ? [html`<li class="muted">${EXPLANATIONS[step.shortcut]}</li>`] : []),
    ...(step.unrelated ? [html`<li class="muted">The failure depends on nothing that this step changed.</li>`] : []),
  ];
  return html`${
    lines.length > 0
      ? html`<ul class="contents small">
          ${lines}
        </ul>`
      : nothing
  }
  ${renderOutput(step)}`;
}

/** The lines that a step ran. The editor scrolls to the first, which is where the work was done. */
export function marksOf({ branches }: Trace, step: Step): Mark[] {
  const branch = branches[step.branch ?? -1];
  if (!branch) return [{ location: step.location, look: "first" }];
  const heading = { ...step.location, end: Math.min(step.location.start + 1, step.location.end) };
  const inRule = branch.ran.find(({ start }) => step.location.start <= start && start < step.location.end);
  const locations = [branch.work ?? { ...heading, end: inRule?.end ?? heading.end }, heading, ...branch.ran];
  return locations.map((location) => ({ location, look: "first" }));
}
