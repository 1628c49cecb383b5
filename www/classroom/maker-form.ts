// The maker's fields, other than the model.

import { css, html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import {
  type Exercise,
  type Goal,
  GOAL_KINDS,
  type GoalKind,
  type Setting,
  SETTINGS,
  type Variant,
} from "../exercise/exercise";

type Change<Value> = (value: Value) => void;

const SETTING_NAMES: Record<Setting, string> = {
  label: "Wording for the student",
  const: "Constants, as N=3",
  property: "Only this property",
  reduce: "Reduction",
  symmetry: "Symmetry",
  deadlock: "Deadlock",
};

const onValue = (change: Change<string>) => (event: Event) => change((event.target as HTMLInputElement).value);

function line(label: string, value: string, change: Change<string>) {
  return html`<label class="field"
    ><span>${label}</span><input .value=${live(value)} @input=${onValue(change)}
  /></label>`;
}

function text(label: string, value: string, change: Change<string>, rows = 3) {
  return html`<label class="field"
    ><span>${label}</span><textarea rows=${rows} .value=${live(value)} @input=${onValue(change)}></textarea>
  </label>`;
}

function menu(label: string, value: string, choices: [value: string, name: string][], change: Change<string>) {
  const options = choices.map(
    ([each, name]) => html`<option value=${each} .selected=${live(each === value)}>${name}</option>`,
  );
  return html`<label class="field"
    ><span>${label}</span
    ><select @change=${onValue(change)}>
      ${options}
    </select></label
  >`;
}

function list<Item>(
  noun: string,
  items: Item[],
  fresh: Item,
  change: Change<Item[]>,
  fields: (item: Item, change: Change<Item>) => unknown,
) {
  const card = (item: Item, index: number) =>
    html`<div class="card stack" role="group" aria-label="${noun} ${index + 1}">
      ${fields(item, (changed) => change(items.with(index, changed)))}
      <button class="link small" @click=${() => change(items.toSpliced(index, 1))}>
        Remove this ${noun.toLowerCase()}
      </button>
    </div>`;
  return html`<section class="stack">
    <h2>${noun}s</h2>
    ${items.map(card)}
    <p><button @click=${() => change([...items, fresh])}>Add a ${noun.toLowerCase()}</button></p>
  </section>`;
}

function goalFields(goal: Goal, change: Change<Goal>) {
  const form = GOAL_KINDS[goal.kind];
  const kinds = Object.entries(GOAL_KINDS).map(([kind, { purpose }]): [string, string] => [kind, purpose]);
  const setting = (name: Setting) => {
    const set = (value: string) => change({ ...goal, settings: { ...goal.settings, [name]: value } });
    const choices = ["", ...SETTINGS[name]].map((value): [string, string] => [value, value || "default"]);
    const label = SETTING_NAMES[name];
    const value = goal.settings[name] ?? "";
    return choices.length > 1 ? menu(label, value, choices, set) : line(label, value, set);
  };
  return html`${menu("Kind", goal.kind, kinds, (kind) => change({ ...goal, kind: kind as GoalKind, settings: {} }))}
    ${form.subject ? line(`Give ${form.subject}`, goal.subject, (subject) => change({ ...goal, subject })) : nothing}
    <details>
      <summary class="small">Settings</summary>
      <div class="stack">${form.settings.map(setting)}</div>
    </details>`;
}

function variantFields(variant: Variant, change: Change<Variant>) {
  return [
    line("Name", variant.name, (name) => change({ ...variant, name })),
    text("A locked line after -, and its faulty form after +", variant.diff, (diff) => change({ ...variant, diff })),
  ];
}

export function renderForm(exercise: Exercise, change: Change<Partial<Exercise>>): TemplateResult {
  const { title, task, language, goals, variants, hints } = exercise;
  const languages: [string, string][] = [
    ["murphi", "Murphi"],
    ["promela", "Promela"],
  ];
  return html`<section class="stack">
      ${line("Title", title, (title) => change({ title }))}
      ${text("Task, in Markdown", task, (task) => change({ task }), 6)}
      ${menu("Language", language, languages, (chosen) => change({ language: chosen as Exercise["language"] }))}
    </section>
    ${list<Goal>("Goal", goals, { kind: "verified", subject: "", settings: {} }, (goals) => change({ goals }), goalFields)}
    ${list("Variant", variants, { name: "", diff: "" }, (variants) => change({ variants }), variantFields)}
    ${list(
      "Hint",
      hints,
      "",
      (hints) => change({ hints }),
      (hint, set) => text("Hint, in Markdown", hint, set),
    )}`;
}

export const formStyles = css`
  .field {
    flex-direction: column;
    align-items: stretch;
    gap: 2px;
  }
  .field span {
    color: var(--muted);
    font-size: 12.5px;
  }
  .card,
  .card .stack {
    gap: 6px;
  }
  .card .link {
    align-self: start;
  }
  textarea {
    padding: 6px 10px;
    border: 1px solid var(--edge);
    border-radius: 6px;
    background: var(--surface);
    color: inherit;
    font: 12.5px/1.5 var(--mono);
    resize: vertical;
  }
`;
