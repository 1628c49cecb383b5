// The Search tab: live graphs of a check, and its results for each property and rule.

import { css, html, nothing } from "lit";
import { customElement } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import type { Series } from "../components/chart";
import "../components/chart";
import { download } from "../components/download";
import { locate } from "../components/locate";
import { base } from "../components/styles";
import { VERDICT_TONES } from "../components/vocabulary";
import type { Location, Progress, PropertyResult, Report, Trace, Violation, WrongHint } from "../generated/types";
import { toCsv } from "../text/csv";
import { describeLine } from "../text/describe";
import { clip, formatBytes, formatCount, formatSeconds, formatShort, plural } from "../text/format";
import { describeUnreached, unreachedCaveat } from "../text/unreached";
import type { Recording } from "./recording";
import { View } from "./view";

const MOST_UNREACHED = 20;

const MOST_ROWS = 300;

const OUTCOMES = {
  verified: "✓ holds",
  probable: "≈ probably holds",
  violated: "✕ violated",
  rejected: "",
  incomplete: "undecided",
};

/** States per second, smoothed over a few samples. */
function speed(samples: Progress[]) {
  const y = samples.map(({ examined, seconds }, index) => {
    const earlier = samples[index - 5] ?? { examined: 0, seconds: 0 };
    return seconds > earlier.seconds ? Math.max(examined - earlier.examined, 0) / (seconds - earlier.seconds) : 0;
  });
  return { x: samples.map(({ seconds }) => seconds), y };
}

@customElement("unweave-search")
export class SearchPanel extends View {
  #proofPanel?: "loading" | "ready";

  static override styles = [
    base,
    css`
      .stack {
        gap: 18px;
      }
      dl {
        display: flex;
        flex-wrap: wrap;
        gap: 8px 28px;
        margin: 0;
      }
      dd {
        margin: 0;
        font-size: 19px;
        font-weight: 600;
        font-variant-numeric: tabular-nums;
      }
      .charts {
        display: grid;
        grid-template-columns: repeat(auto-fit, minmax(max(260px, 40%), 1fr));
        gap: 10px 20px;
      }
      td,
      th {
        padding: 1px 8px 1px 0;
      }
      th {
        overflow-wrap: anywhere;
      }
      .share {
        width: 45%;
      }
      .bar {
        height: 8px;
        border-radius: 2px;
        background: var(--series-0);
      }
      ul {
        margin: 0;
        padding-left: 18px;
        overflow-wrap: anywhere;
      }
      pre {
        max-height: 240px;
        margin: 4px 0 0;
      }
      .welcome {
        max-width: 520px;
        margin: 20px auto;
      }
      .welcome ol {
        margin: 0;
        padding-left: 20px;
      }
      .welcome li {
        margin-bottom: 8px;
      }
      .welcome h2 {
        font-size: 17px;
      }
    `,
  ];

  override render() {
    const recording = this.workspace.check?.recording;
    if (!recording || recording.report?.verdict === "rejected") return welcome;
    const { report, progress, output } = recording;
    const outline = report ?? recording.run.outline;
    return html`<div class="stack">
      ${report?.verdict === "verified" || report?.unproved ? this.#proof() : nothing} ${figures(report, progress)}
      <ul class="small" aria-label="Notes" ?hidden=${!report?.notes.length}>
        ${report?.notes.map((note) => html`<li>${note}</li>`)}
      </ul>
      ${report?.wrongHints.map((hint) => this.#wrongHint(hint))}
      ${report?.properties.length ? this.#properties(report) : nothing}
      ${report?.unreached.length ? this.#unreached(report) : nothing}
      <div class="charts">${guard([recording, progress], () => charts(recording))}</div>
      ${guard([outline, progress], () => (outline?.rules.length ? this.#firings(outline, progress) : nothing))}
      <details ?hidden=${!report?.used.facts.length}>
        <summary>Facts that the reduction proved and used</summary>
        <ul>
          ${report?.used.facts.map((fact) => html`<li><code>${fact}</code></li>`)}
        </ul>
      </details>
      <section ?hidden=${!output}>
        <h2>Printed by the model</h2>
        <pre class="card mono scrolls" tabindex="0">${output}</pre>
      </section>
    </div>`;
  }

  /** It is downloaded when there is first something to prove. */
  #proof() {
    const { workspace } = this;
    if (this.#proofPanel === "ready") return html`<unweave-proof .workspace=${workspace}></unweave-proof>`;
    if (this.#proofPanel) return nothing;
    this.#proofPanel = "loading";
    import("./proof").then(
      () => {
        this.#proofPanel = "ready";
        this.requestUpdate();
      },
      () => workspace.notify("The part that proves every size could not be downloaded. Reload the page to try again."),
    );
    return nothing;
  }

  #unreached(report: Report) {
    const rest = report.unreached.length - MOST_UNREACHED;
    return html`<section>
      <h2>Never ran</h2>
      <ul class="small">
        ${report.unreached
          .slice(0, MOST_UNREACHED)
          .map(
            (code) =>
              html`<li>
                ${this.#link(describeLine(code.location), code.location)}, ${clip(describeUnreached(code), 200)}
              </li>`,
          )}
        ${rest > 0 ? html`<li>${plural(rest, "more place")}, marked in the editor</li>` : nothing}
      </ul>
      <p class="small muted">${unreachedCaveat(report)}</p>
    </section>`;
  }

  #link(name: string, location: Location) {
    const show = () => this.workspace.freshReport && locate(this, [{ location, look: "first" }]);
    return html`<button class="link" @click=${show}>${clip(name)}</button>`;
  }

  #traceLink(trace: Trace | null, violation: Violation | null) {
    const input = this.workspace.check?.input;
    if (!trace || !input) return nothing;
    const show = () => this.workspace.set({ shown: { trace, violation, input }, tab: "Trace" });
    return html`<button class="link" @click=${show}>(show the trace)</button>`;
  }

  #wrongHint({ message, location, trace }: WrongHint) {
    return html`<p class="callout">
      ${this.#link("A wrong hint:", location)} ${message} ${this.#traceLink(trace, null)}
    </p>`;
  }

  #properties(report: Report) {
    const row = (property: PropertyResult) => {
      const { name, kind, verdict, location } = property;
      const isCulprit = report.violation?.property === name;
      const trace = property.trace ?? (isCulprit ? report.trace : null);
      const violation = isCulprit
        ? report.violation
        : { kind, location, message: `"${name}" is violated`, property: name, conjunct: null };
      return html`<tr>
        <th scope="row">${this.#link(name, location)}</th>
        <td class="muted">${kind === "ltl" || kind === "ctl" ? kind.toUpperCase() : kind}</td>
        <td class=${VERDICT_TONES[verdict]}>${OUTCOMES[verdict]} ${this.#traceLink(trace, violation)}</td>
      </tr>`;
    };
    const { properties } = report;
    const shown = properties
      .filter(({ verdict }, index) => index < MOST_ROWS || verdict === "violated")
      .slice(0, 2 * MOST_ROWS);
    return html`<section>
      <h2>Properties</h2>
      <table aria-label="Properties">
        ${shown.map(row)}
      </table>
      <p class="muted small" ?hidden=${shown.length === properties.length}>
        ${formatCount(properties.length - shown.length)} more are not listed.
      </p>
    </section>`;
  }

  #firings({ rules }: Report, progress?: Progress) {
    const counts = rules.map(({ firings }, index) => firings || (progress?.firings[index] ?? 0));
    const most = counts.reduce((a, b) => Math.max(a, b), 1);
    const namesFiles = rules.some(({ location }) => location.file !== null);
    const csv = () =>
      toCsv([
        ["rule", "line", "firings", ...(namesFiles ? ["file"] : [])],
        ...rules.map(({ name, location }, at) => [
          name,
          location.line,
          counts[at],
          ...(namesFiles ? [location.file] : []),
        ]),
      ]);
    return html`<section>
      <div class="row">
        <h2 class="grow">How often each rule fired</h2>
        <button
          class="link small"
          aria-label="Save the firings as CSV"
          @click=${() => download("firings.csv", csv(), "text/csv")}
        >
          CSV
        </button>
      </div>
      <table aria-label="Firings">
        ${rules.slice(0, MOST_ROWS).map(({ name, location }, index) => {
          const count = counts[index] ?? 0;
          return html`<tr>
            <th scope="row">${this.#link(name, location)}</th>
            <td class="number">${count > 0 ? formatCount(count) : html`<span class="muted">never</span>`}</td>
            <td class="share"><div class="bar" .style=${`width: ${(count / most) * 100}%`}></div></td>
          </tr>`;
        })}
      </table>
      <p class="muted small" ?hidden=${rules.length <= MOST_ROWS}>
        The CSV file has all ${formatCount(rules.length)} rules.
      </p>
    </section>`;
  }
}

function figures(report?: Report, progress?: Progress) {
  const { states = 0, examined = 0, transitions = 0, depth = 0 } = report ?? progress ?? {};
  const workers = report?.used.workers ?? progress?.workers ?? 1;
  const entries = [
    ["States stored", formatCount(states)],
    ...(examined > states ? [["States examined", formatCount(examined)]] : []),
    ["Rules fired", formatCount(transitions)],
    ["Depth", formatCount(depth)],
    ...(workers > 1 ? [["Workers", formatCount(workers)]] : []),
    ["Time", formatSeconds(report?.seconds.total ?? progress?.seconds ?? 0)],
  ];
  return html`<dl>
    ${entries.map(
      ([name, value]) =>
        html`<div>
          <dt class="muted small">${name}</dt>
          <dd>${value}</dd>
        </div>`,
    )}
  </dl>`;
}

function charts(recording: Recording) {
  const { memory = 0, budget = 0 } = recording.progress ?? {};
  const line = (label: string, look: number, measure: (sample: Progress) => number) => ({
    label,
    look,
    ...recording.curve(measure),
  });
  const chart = (heading: string, series: Series[], format = formatShort) =>
    html`<unweave-chart
      exportable
      height="130"
      heading=${heading}
      .series=${series}
      .format=${format}
    ></unweave-chart>`;
  // Far below the budget, its line would flatten the curve.
  const ceiling = memory * 10 > budget ? [line("budget", 6, () => budget)] : [];
  return [
    chart("States stored", [line("stored", 0, ({ states }) => states)]),
    chart("States waiting (queue)", [line("waiting", 0, ({ queue }) => queue)]),
    chart("States per second", [{ label: "speed", ...speed(recording.samples) }]),
    chart(`Memory, of ${formatBytes(budget)}`, [line("in use", 0, (sample) => sample.memory), ...ceiling], formatBytes),
  ];
}

const welcome = html`<div class="welcome stack">
  <h2>Try every order in which things can happen</h2>
  <p>
    A model is a few variables, rules that change them, and properties that should always hold. Unweave fires the rules
    in every possible order, here in your browser. Nothing is sent anywhere.
  </p>
  <ol>
    <li><b>Check</b> says whether anything can go wrong.</li>
    <li><b>Trace</b> shows how it goes wrong, step by step, and <b>Explore</b> lets you fire the rules yourself.</li>
    <li><b>Dependence</b> shows which rules get in each other's way. The order of the others does not matter.</li>
    <li><b>Compare</b> and <b>Scale</b> show how many states a search saves by knowing that.</li>
  </ol>
</div>`;
