// The list of goals with their outcomes, and the sentence that sums them up.

import { css, html, nothing, type TemplateResult } from "lit";
import { describeGoal, type Goal } from "../exercise/exercise";
import type { Outcome } from "../exercise/goals";
import type { Judgement } from "../exercise/judge";

const SIGNS = {
  passed: ["✓", "Met"],
  failed: ["✕", "Not met"],
  undecided: ["?", "Undecided"],
  open: ["", "Not checked"],
};

export function renderGoals(
  goals: Goal[],
  judgement: Judgement | undefined,
  show: (index: number) => void,
): TemplateResult {
  const item = (goal: Goal, index: number) => {
    const outcome = judgement?.refusal ? undefined : judgement?.outcomes[index];
    const [sign, word] = SIGNS[outcome?.status ?? "open"];
    const name = describeGoal(goal);
    return html`<li class=${outcome?.status ?? "open"}>
      <span class="sign" role="img" aria-label=${word ?? ""}>${sign}</span>
      <div class="grow">
        <p>${name}</p>
        <p class="small muted">
          ${outcome?.message}
          ${
            outcome?.report?.trace
              ? html`<button class="link" aria-label="Show the trace for: ${name}" @click=${() => show(index)}>
                  Show the trace
                </button>`
              : nothing
          }
          ${
            outcome?.missed
              ? html`<button class="link" aria-label="Show what it does wrong: ${name}" @click=${() => show(index)}>
                  Show what it does wrong
                </button>`
              : nothing
          }
        </p>
      </div>
    </li>`;
  };
  return html`<ul class="goals stack">
    ${goals.map(item)}
  </ul>`;
}

/** The goal that the student should look at first. */
export function firstSetback(outcomes: Outcome[]): number | undefined {
  const indices = (["failed", "undecided"] as const).map((wanted) =>
    outcomes.findIndex(({ status }) => status === wanted),
  );
  return indices.find((index) => index >= 0);
}

export function sumUp(goals: Goal[], { outcomes, refusal }: Judgement): string {
  if (refusal) return `The goals could not be checked. ${refusal.message}`;
  const index = firstSetback(outcomes) ?? -1;
  const goal = goals[index];
  const outcome = outcomes[index];
  if (!goal || !outcome) return "Solved: every goal is met.";
  const met = outcomes.filter(({ status }) => status === "passed").length;
  const word = outcome.status === "failed" ? "Not met" : "Undecided";
  return `${met} of ${goals.length} goals met. ${word}: ${describeGoal(goal)}. ${outcome.message}`;
}

export const goalStyles = css`
  .goals {
    gap: 6px;
    margin: 0;
    padding: 0;
    list-style: none;
    overflow-wrap: anywhere;
  }
  .goals li {
    display: flex;
    gap: 10px;
  }
  .sign {
    flex: none;
    width: 20px;
    height: 20px;
    border-radius: 50%;
    background: var(--warn);
    color: var(--surface);
    font: 700 12px/20px system-ui;
    text-align: center;
  }
  .open .sign {
    border: 2px solid var(--edge);
    background: none;
  }
  .passed .sign {
    background: var(--good);
  }
  .failed .sign {
    background: var(--bad);
  }
`;
