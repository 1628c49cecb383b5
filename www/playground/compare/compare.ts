// The Compare tab: several reductions on one model, at the same time.

import { html, nothing } from "lit";
import { customElement, state } from "lit/decorators.js";
import "../../components/chart";
import { download } from "../../components/download";
import { base } from "../../components/styles";
import { VERDICT_TONES } from "../../components/vocabulary";
import type { Report } from "../../generated/types";
import { browserHost } from "../../library/browser-host";
import { isSameInput, type CheckInput } from "../../library/check-input";
import { toCsv } from "../../text/csv";
import { formatCount, formatSeconds, formatShort } from "../../text/format";
import { Recording } from "../recording";
import { renderReplaced, staleWarning, View } from "../view";
import { type Contender, disagree, disagreement, isDecided, LineUp, lineUpStyles, whyUndecided } from "./contenders";

interface Entry {
  contender: Contender;
  recording: Recording;
}

@customElement("unweave-compare")
export class ComparePanel extends View {
  @state() private race?: { input: CheckInput; entries: Entry[] };
  readonly #lineUp = new LineUp(30, () => this.requestUpdate());

  static override styles = [base, lineUpStyles];

  protected override modelOpened(): void {
    this.#stop();
    this.race = undefined;
  }

  #start(event: SubmitEvent) {
    event.preventDefault();
    this.#stop();
    const { input } = this.workspace;
    const entries = this.#lineUp.contenders.map((contender) => ({
      contender,
      recording: new Recording(browserHost, this.#lineUp.inputFor(input, contender), () => this.requestUpdate()),
    }));
    this.race = { input, entries };
  }

  #stop() {
    for (const { recording } of this.race?.entries ?? []) recording.run.stop();
  }

  override render() {
    const isRunning = this.race?.entries.some(({ recording }) => !recording.report);
    return html`<div class="stack">
      <form class="stack" @submit=${this.#start}>
        <p class="muted">Race the reductions: one verdict, from very different numbers of states.</p>
        ${this.#lineUp.render(
          html`<div class="row">
            <button class="primary" ?disabled=${this.#lineUp.contenders.length === 0}>Compare</button>
            <button type="button" ?hidden=${!isRunning} @click=${this.#stop}>End all</button>
          </div>`,
        )}
      </form>
      ${this.race && !isSameInput(this.race.input, this.workspace.input) ? staleWarning : nothing}
      ${this.race ? [renderReplaced(this.race.input.options), results(this.race.entries)] : nothing}
    </div>`;
  }
}

function results(entries: Entry[]) {
  const reports = entries.flatMap(({ recording }) => recording.report ?? []);
  const series = entries.map(({ contender: { name, look }, recording }) => ({
    label: name,
    look,
    ...recording.curve(({ states }) => states),
  }));
  const plain = entries.find(({ contender }) => contender.look === 0)?.recording.report;
  const baseline = plain && isDecided(plain) ? plain.states : undefined;
  return html`
    <unweave-chart
      logarithmic
      exportable
      height="220"
      heading="States stored (logarithmic)"
      .series=${series}
    ></unweave-chart>
    <div aria-live="polite">${reports.length === entries.length ? conclusion(reports) : nothing}</div>
    <div class="scrolls" tabindex="0" role="group" aria-label="Results">
      <table>
        <thead>
          <tr>
            <th>Reduction</th>
            <th>Verdict</th>
            ${["States", "Fewer by", "Examined", "Time"].map((name) => html`<th class="number">${name}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${entries.map((entry) => row(entry, baseline))}
        </tbody>
      </table>
    </div>
    <button class="link small" ?hidden=${reports.length < entries.length} @click=${() => saveTable(entries)}>
      Save the table as CSV
    </button>
  `;
}

function row({ contender, recording: { report, progress } }: Entry, baseline?: number) {
  const { states = 0, examined = 0 } = report ?? progress ?? {};
  const verdict = !report ? "running…" : isDecided(report) ? report.verdict : whyUndecided(report);
  const factor = baseline && report && isDecided(report) && states > 0 ? `${formatShort(baseline / states)}×` : "";
  const { reduce } = contender.options;
  const fellBack = report && isDecided(report) && report.used.reduce !== reduce;
  return html`<tr title=${report?.notes.join("\n") || nothing}>
    <th scope="row">
      ${contender.name} ${fellBack ? html`<span class="tag">used ${report.used.reduce}</span>` : nothing}
    </th>
    <td class=${VERDICT_TONES[report?.verdict ?? "incomplete"]}>${verdict}</td>
    <td class="number">${formatCount(states)}</td>
    <td class="number">${factor}</td>
    <td class="number">${formatCount(examined)}</td>
    <td class="number">${formatSeconds(report?.seconds.total ?? progress?.seconds ?? 0)}</td>
  </tr>`;
}

function conclusion(reports: Report[]) {
  if (disagree(reports)) return disagreement;
  const decided = reports.filter(isDecided);
  const verdicts = new Set(decided.map(({ verdict }) => verdict));
  const [verdict] = verdicts;
  if (verdicts.size > 1)
    return html`<p class="callout">Some searches missed a violation, as a store that is not exact may.</p>`;
  if (decided.length < 2) {
    const problem = reports.flatMap(({ diagnostics }) => diagnostics).find(({ severity }) => severity === "error");
    return html`<p class="callout">Too few searches finished to compare their verdicts. ${problem?.message}</p>`;
  }
  const who =
    decided.length === reports.length
      ? `All ${decided.length} verdicts`
      : `The ${decided.length} searches that finished`;
  const caveat =
    verdict === "violated" ? " Each ended at its first violation, so mend the model to see the whole saving." : "";
  return html`<p class="callout good"><b>${who} agree: ${verdict}.</b>${caveat}</p>`;
}

function saveTable(entries: Entry[]) {
  const rows = entries.map(({ contender, recording: { report } }) => [
    contender.name,
    report?.verdict,
    report?.states,
    report?.examined,
    report?.transitions,
    report?.seconds.total,
  ]);
  download(
    "comparison.csv",
    toCsv([["reduction", "verdict", "states", "examined", "transitions", "seconds"], ...rows]),
    "text/csv",
  );
}
