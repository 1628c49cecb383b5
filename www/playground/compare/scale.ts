// The Scale tab: how the number of states grows with a constant, under each reduction.

import { html, nothing } from "lit";
import { customElement, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import "../../components/chart";
import { base } from "../../components/styles";
import type { Report } from "../../generated/types";
import { check } from "../../library/browser";
import { isSameInput, type CheckInput } from "../../library/check-input";
import { joinSentences } from "../../text/describe";
import { formatCount } from "../../text/format";
import { EXAMPLES } from "../examples";
import { optionsOf, renderReplaced, staleWarning, View } from "../view";
import { type Contender, disagree, disagreement, isDecided, LineUp, lineUpStyles, whyUndecided } from "./contenders";

const MOST_SIZES = 40;
const LARGEST_SIZE = 1_000_000_000;
const MOST_CONSTANTS = 100;

interface Sweep {
  input: CheckInput;
  constant: string;
  sizes: number[];
  /** A report for each size so far. */
  lines: { contender: Contender; reports: Report[] }[];
  ending: AbortController;
  isRunning: boolean;
}

/** Why there is no sweep from `first` to `last`, if there is none. */
function objection(first: number, last: number): string | undefined {
  if (first > last) return `The range from ${first} to ${last} is empty. Put the smaller number first.`;
  if (Math.max(-first, last) > LARGEST_SIZE) return `A size must lie within ${formatCount(LARGEST_SIZE)} of zero.`;
  return undefined;
}

/** The whole numbers from `first` to `last`, or as many as fit, evenly spread. */
function sizesBetween(first: number, last: number): number[] {
  const span = last - first;
  const count = Math.min(span + 1, MOST_SIZES);
  return Array.from({ length: count }, (_, index) => first + Math.round((span * index) / Math.max(count - 1, 1)));
}

@customElement("unweave-scale")
export class ScalePanel extends View {
  @state() private sweep?: Sweep;
  @state() private objection?: string;
  readonly #lineUp = new LineUp(5, () => this.requestUpdate());

  static override styles = [base, lineUpStyles];

  protected override modelOpened(): void {
    this.sweep?.ending.abort();
    this.sweep = this.objection = undefined;
  }

  async #start(event: SubmitEvent) {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement);
    const first = Number(form.get("from"));
    const last = Number(form.get("to"));
    this.objection = objection(first, last);
    if (this.objection) return;
    this.sweep?.ending.abort();
    const sweep: Sweep = {
      input: this.workspace.input,
      constant: String(form.get("constant")),
      sizes: sizesBetween(first, last),
      lines: this.#lineUp.contenders.map((contender) => ({ contender, reports: [] })),
      ending: new AbortController(),
      isRunning: true,
    };
    this.sweep = sweep;
    const climbs = sweep.lines.map(async ({ contender, reports }) => {
      const { source, options } = this.#lineUp.inputFor(sweep.input, contender);
      for (const size of sweep.sizes) {
        const constants = { ...options.constants, [sweep.constant]: size };
        const report = await check(source, { ...options, constants, signal: sweep.ending.signal });
        reports.push(report);
        this.requestUpdate();
        // A larger size would not finish either.
        if (report.verdict === "incomplete") break;
      }
    });
    await Promise.all(climbs);
    sweep.isRunning = false;
    this.requestUpdate();
  }

  override render() {
    const { analysis, work, input, opened } = this.workspace;
    const names = (analysis?.outline.symbols ?? [])
      .filter(({ value }) => /^-?\d+$/.test(value ?? ""))
      .slice(0, MOST_CONSTANTS)
      .map(({ name }) => name);
    if (names.length === 0 && !this.sweep) {
      return html`<p class="empty">
        Scale varies a constant, such as the number of processes. This model has no such constant.
      </p>`;
    }
    const likely = EXAMPLES.find(({ file }) => file === work.name)?.size ?? "N";
    const choices = optionsOf(Object.fromEntries(names.map((name) => [name, name])), likely);
    const { sweep } = this;
    return html`<div class="stack">
      <form class="stack" @submit=${this.#start} @input=${() => (this.objection = undefined)}>
        <p class="muted">Make the model larger step by step, and see how fast the states multiply.</p>
        ${this.#lineUp.render(
          html`<div class="row">
            <button class="primary" ?disabled=${this.#lineUp.contenders.length === 0}>Sweep</button>
            ${keyed(
              opened,
              html`<select name="constant" aria-label="Constant to vary" required>
                ${choices}
              </select>`,
            )}
            <label>from <input class="short" name="from" type="number" required value="2" /></label>
            <label>to <input class="short" name="to" type="number" required value="7" /></label>
            <button type="button" ?hidden=${!sweep?.isRunning} @click=${() => sweep?.ending.abort()}>
              End the sweep
            </button>
          </div>`,
        )}
      </form>
      ${this.objection ? html`<p class="callout bad" role="alert">${this.objection}</p>` : nothing}
      ${sweep && !isSameInput(sweep.input, input) ? staleWarning : nothing}
      ${sweep ? remarks(sweep).map((remark) => html`<p class="callout small">${remark}</p>`) : nothing}
      ${sweep ? [renderReplaced(sweep.input.options, sweep.constant), results(sweep)] : nothing}
    </div>`;
  }
}

/** What the table alone would not make plain about the range. */
function remarks({ constant, sizes, lines }: Sweep): string[] {
  const rejection = (index: number) => {
    const reports = lines.map(({ reports }) => reports[index]);
    if (!reports.every((report) => report?.verdict === "rejected")) return undefined;
    return reports[0]?.diagnostics.find(({ severity }) => severity === "error");
  };
  const rejected = [...sizes.keys()].filter(rejection);
  const error = rejection(rejected[0] ?? -1);
  const values = rejected.map((index) => sizes[index]).join(", ");
  const isThinned = (sizes.at(-1) ?? 0) - (sizes[0] ?? 0) >= sizes.length;
  return [
    ...(error
      ? [`The model is rejected with ${constant} = ${values}. ${joinSentences(error.message, error.help)}`]
      : []),
    ...(isThinned ? [`This range is too long to try every value, so ${sizes.length} are spread evenly over it.`] : []),
  ];
}

function results({ constant, sizes, lines, isRunning }: Sweep) {
  const series = lines.map(({ contender: { name, look }, reports }) => ({
    label: name,
    look,
    x: sizes.filter((_, index) => reports[index] && isDecided(reports[index])),
    y: reports.filter(isDecided).map(({ states }) => states),
  }));
  const bySize = sizes.map((_, index) => lines.map(({ reports }) => reports[index]));
  const all = lines.flatMap(({ reports }) => reports);
  const cell = (report?: Report) => {
    if (!report || !isDecided(report))
      return html`<td class="number muted" title=${report?.diagnostics[0]?.message ?? nothing}>
        ${report && whyUndecided(report)}
      </td>`;
    return html`<td class="number">
      ${report.verdict === "violated" ? html`<span class="bad">✕</span>` : nothing} ${formatCount(report.states)}
    </td>`;
  };
  return html`
    <unweave-chart
      logarithmic
      exportable
      height="240"
      heading="States against ${constant} (logarithmic)"
      counter=${constant}
      .series=${series}
    ></unweave-chart>
    ${bySize.some((reports) => disagree(reports.filter((report) => report !== undefined))) ? disagreement : nothing}
    <div class="scrolls" tabindex="0" role="group" aria-label="Results" aria-busy=${isRunning}>
      <table>
        <thead>
          <tr>
            <th>${constant}</th>
            ${lines.map(({ contender }) => html`<th class="number">${contender.name}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${bySize.map(
            (reports, index) =>
              html`<tr>
                <th scope="row">${sizes[index]}</th>
                ${reports.map(cell)}
              </tr>`,
          )}
        </tbody>
      </table>
    </div>
    <p class="muted small" ?hidden=${!all.some(({ verdict }) => verdict === "violated")}>
      ✕ This search ended at a violation, so it counts only the states up to there.
    </p>
  `;
}
