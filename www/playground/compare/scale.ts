// The Scale tab: how the number of states grows with a constant, under each reduction.

import { html, nothing } from "lit";
import { customElement, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import "../../components/chart";
import { base } from "../../components/styles";
import type { Report } from "../../generated/types";
import { check } from "../../library/browser";
import { isSameQuestion, type Question } from "../../library/question";
import { formatCount } from "../../text/format";
import { EXAMPLES } from "../examples";
import { optionsOf, renderReplaced, staleWarning, View } from "../view";
import { type Contender, disagree, disagreement, isDecided, LineUp, lineUpStyles, whyUndecided } from "./contenders";

const MOST_SIZES = 40;
const MOST_CONSTANTS = 100;

interface Sweep {
  question: Question;
  constant: string;
  sizes: number[];
  /** A report for each size so far. */
  lines: { contender: Contender; reports: Report[] }[];
  ending: AbortController;
  isRunning: boolean;
}

/** The whole numbers from `first` to `last`, or as many as fit, evenly spread. */
function sizesBetween(first: number, last: number): number[] {
  const low = Math.min(first, last);
  const span = Math.abs(last - first);
  const count = Math.min(span + 1, MOST_SIZES);
  return Array.from({ length: count }, (_, index) => low + Math.round((span * index) / Math.max(count - 1, 1)));
}

@customElement("unweave-scale")
export class ScalePanel extends View {
  @state() private sweep?: Sweep;
  readonly #lineUp = new LineUp(5, () => this.requestUpdate());

  static override styles = [base, lineUpStyles];

  protected override modelOpened(): void {
    this.sweep?.ending.abort();
    this.sweep = undefined;
  }

  async #start(event: SubmitEvent) {
    event.preventDefault();
    this.sweep?.ending.abort();
    const form = new FormData(event.target as HTMLFormElement);
    const sweep: Sweep = {
      question: this.workspace.question,
      constant: String(form.get("constant")),
      sizes: sizesBetween(Number(form.get("from")), Number(form.get("to"))),
      lines: this.#lineUp.contenders.map((contender) => ({ contender, reports: [] })),
      ending: new AbortController(),
      isRunning: true,
    };
    this.sweep = sweep;
    const climbs = sweep.lines.map(async ({ contender, reports }) => {
      const { source, options } = this.#lineUp.questionFor(sweep.question, contender);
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
    const { analysis, work, question, opened } = this.workspace;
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
      <form class="stack" @submit=${this.#start}>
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
      ${sweep && !isSameQuestion(sweep.question, question) ? staleWarning : nothing}
      ${sweep ? [renderReplaced(sweep.question.options, sweep.constant), results(sweep)] : nothing}
    </div>`;
  }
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
