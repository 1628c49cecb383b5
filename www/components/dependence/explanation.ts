// Why two rules are, or are not, independent.

import { css, html, nothing } from "lit";
import type { Change, Order, PairCase, Step, Suggestion, Witness } from "../../generated/types";
import { describeOutcome, describeValue, describeValues, RELATIONS } from "../../text/describe";
import { plural } from "../../text/format";
import { type Cell, isSameAxis, type Relations, SIGNS } from "./relations";

export const explanationStyles = css`
  .introduction {
    flex: 1 1 300px;
  }
  .explanation {
    overflow-wrap: anywhere;
  }
  .explanation h2 span {
    padding-left: 6px;
    border-left: 3px solid var(--accent);
  }
  .explanation h2 span + span {
    border-color: var(--series-1);
  }
  .case {
    gap: 6px;
    padding-top: 10px;
    border-top: 1px solid var(--line);
  }
  .diamond {
    display: grid;
    grid-template-columns: minmax(0, 1fr) minmax(0, 1fr);
    width: 100%;
    max-width: 620px;
    margin: 4px auto;
    text-align: center;
  }
  .diamond .wide {
    grid-column: span 2;
    justify-self: center;
  }
  .state {
    align-self: center;
    justify-self: center;
    max-width: 96%;
    padding: 4px 10px;
    border: 1px solid var(--edge);
    border-radius: 8px;
    background: var(--page);
  }
  .state code {
    display: inline-block;
    margin: 0 5px;
  }
  .state.differs {
    border-color: var(--bad);
    background: var(--bad-wash);
  }
  .ends {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto minmax(0, 1fr);
    align-items: center;
    gap: 8px;
    width: 100%;
  }
  .ends > :first-child {
    justify-self: end;
  }
  .ends > :last-child {
    justify-self: start;
  }
  .leg {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 40%;
    align-items: center;
    min-height: 46px;
    text-align: end;
  }
  .leg.right {
    grid-template-columns: 40% minmax(0, 1fr);
    text-align: start;
  }
  .leg svg {
    width: 100%;
    height: 40px;
    overflow: visible;
    stroke: var(--muted);
    stroke-width: 1.5px;
  }
  .leg.right svg {
    order: -1;
    scale: -1 1;
  }
  .leg marker {
    fill: var(--muted);
    stroke: none;
  }
`;

const values = (pairs: [string, string | null][]) =>
  pairs.slice(0, 24).map(([name, value]) => html`<code>${name} = <b>${describeValue(value)}</b></code>`);

const after = (changes: Change[]) => values(changes.map((change) => [change.path, change.after]));

function diamond({ state, orders, differences }: Witness) {
  const leg = (step: Step, side: number, isUpper: boolean) =>
    html`<div class="leg small ${side ? "right" : ""}">
      <span>${step.rule}<br /><code class="muted">${describeValues(step.parameters)}</code></span>
      <svg aria-hidden="true">
        <marker id="tip" viewBox="0 0 6 6" refX="5" refY="3" markerWidth="5" markerHeight="5" orient="auto">
          <path d="M0 0L6 3L0 6z" />
        </marker>
        <line x1=${isUpper ? "70%" : "10%"} y1="2" x2=${isUpper ? "10%" : "60%"} y2="38" marker-end="url(#tip)" />
      </svg>
    </div>`;
  const end = (order: Order, side: number) => {
    const outcome = describeOutcome(order);
    const differing = values(differences.map((change) => [change.path, side ? change.after : change.before]));
    const content = outcome
      ? html`<b>${order.steps[1].rule}</b> ${outcome}`
      : differing.length > 0
        ? differing
        : after(order.steps[1].changes);
    return html`<div class="state small ${outcome || differing.length > 0 ? "differs" : ""}">${content}</div>`;
  };
  const middle = ({ steps: [{ changes, fails }] }: Order) =>
    html`<div class="state small">${changes.length > 0 ? after(changes) : fails ? "fails" : "no change"}</div>`;
  return html`<figure class="diamond" aria-label="Both orders of firing">
    <div class="state wide">
      ${values(state.map(({ name, value }) => [name, value]))}${state.length > 24 ? "…" : nothing}
    </div>
    ${orders.map(({ steps }, side) => leg(steps[0], side, true))} ${orders.map(middle)}
    ${orders.map(({ steps }, side) => leg(steps[1], side, false))}
    <div class="ends wide">${end(orders[0], 0)}<b class="bad">≠</b>${end(orders[1], 1)}</div>
  </figure>`;
}

export function renderExplanation(relations: Relations, cell: Cell, insert?: (suggestion: Suggestion) => void) {
  const { rules, facts, sampled } = relations.report;
  const shared = new Set(relations.cases(cell).flatMap(({ sharedFields }) => sharedFields));
  const field = (name: string, index: number) =>
    html`${index > 0 ? ", " : ""}${shared.has(name) ? html`<b>${name}</b>` : name}`;
  const code = (names: string[]) => html`<code>${names.length > 0 ? names.map(field) : "nothing"}</code>`;
  const access = (rule: number) =>
    html`<p class="small">
      <b>${rules[rule]?.name}</b> reads ${code(rules[rule]?.readFields ?? [])}, and writes
      ${code(rules[rule]?.writtenFields ?? [])}.
      ${rules[rule]?.visibility === "visible" ? "It could hide a violation by going first (visible), so no reduction fires it alone." : nothing}
    </p>`;
  const suggest = (suggestion: Suggestion) =>
    html`<p class="callout good">
      If that state cannot happen, say so with a hint (a strengthening), which every search then checks:
      <code>${suggestion.line}</code>
      <button ?disabled=${!insert} @click=${() => insert?.(suggestion)}>Insert the hint</button>
    </p>`;
  const explain = ({ pattern, relation, reason, sharedFields, witness, suggestion, usesHint, facts: used }: PairCase) =>
    html`<div class="case stack">
      <h3>
        <span class="sign ${relation}" aria-hidden="true">${SIGNS[relation]}</span>
        ${pattern ? `With ${pattern}: ` : ""}${RELATIONS[relation]}
      </h3>
      <p>${reason}</p>
      <p class="small" ?hidden=${sharedFields.length === 0}>They share ${code(sharedFields)}.</p>
      ${used.map((fact) => html`<p class="small">This rests on a proved fact: <code>${facts[fact]}</code></p>`)}
      ${usesHint ? html`<p class="small">This rests on a hint, which only a search can confirm.</p>` : nothing}
      ${witness ? diamond(witness) : nothing}
      <p class="small" ?hidden=${!witness}>
        ${
          witness?.met
            ? "A search has met this state, so the conflict is real."
            : `A search of ${plural(sampled, "state")} never met such a state. It may be unreachable.`
        }
      </p>
      ${suggestion ? suggest(suggestion) : nothing}
    </div>`;
  const cases = relations.cases(cell).toSorted((a, b) => Number(b.witness !== null) - Number(a.witness !== null));
  const plain = relations.isVoid(cell)
    ? "This is a rule with itself, so there is no order to choose."
    : "Independent by syntax: neither writes what the other reads or writes, so their order cannot matter.";
  return html`<section class="explanation card stack" aria-label="Explanation">
    <h2>
      <span>${relations.name(cell[0])}</span> and
      <span>${isSameAxis(...cell) ? "itself" : relations.name(cell[1])}</span>
    </h2>
    <div>${[...new Set(cell.map(({ rule }) => rule))].map(access)}</div>
    ${cases.length > 0 && !relations.isVoid(cell) ? cases.slice(0, 12).map(explain) : html`<p>${plain}</p>`}
  </section>`;
}
