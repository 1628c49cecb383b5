// Offers a proof for every size after a verified check, and shows its lemmas or where induction fails.

import { css, html, nothing } from "lit";
import { customElement } from "lit/decorators.js";
import { locate } from "../components/locate";
import { base } from "../components/styles";
import type { InductionCounterexample, Outline, Proof, Unproved } from "../generated/types";
import { isSameInput } from "../library/check-input";
import { describeConjunct, describeFiring, describeLine, describeValue } from "../text/describe";
import { capitalised, clip, formatCount, plural } from "../text/format";
import { titleOfCounterexample } from "../text/proof";
import { View } from "./view";

const MOST_OFFERS = 4;
const MOST_ROWS = 300;

/** The constants that are the size of a scalarset or the end of a range. */
function sizesIn({ symbols }: Outline): string[] {
  const declarations = symbols.filter(({ kind }) => kind === "type" || kind === "variable" || kind === "field");
  const isSize = (name: string) => {
    const use = new RegExp(`(?:[Ss][Cc]\\w+\\s*\\(|\\.\\.)[\\s(]*${name}\\b`);
    return declarations.some(({ detail }) => use.test(detail));
  };
  const constants = symbols.filter(({ kind, value }) => kind === "constant" && /^\d+$/.test(value ?? ""));
  return constants.map(({ name }) => name).filter(isSize);
}

@customElement("unweave-proof")
export class ProofPanel extends View {
  static override styles = [
    base,
    css`
      :host {
        display: contents;
      }
      section > .row {
        margin-bottom: 6px;
      }
      p {
        margin: 6px 0;
      }
      pre {
        max-height: 320px;
        margin: 0;
      }
      table {
        width: auto;
        min-width: min(100%, 520px);
      }
      td,
      th {
        padding: 1px 14px 1px 6px;
        overflow-wrap: anywhere;
      }
      .changed {
        background: var(--warn-wash);
        font-weight: 600;
      }
    `,
  ];

  override render() {
    const { check, freshReport, freshAnalysis, work } = this.workspace;
    const { proof, unproved } = check?.recording.report ?? {};
    if (proof) return this.#lemmas(proof);
    if (unproved) return this.#unproved(unproved);
    if (freshReport?.verdict !== "verified" || !freshAnalysis || work.options.language === "promela") return nothing;
    const sizes = sizesIn(freshAnalysis.outline).slice(0, MOST_OFFERS);
    if (sizes.length === 0) return nothing;
    return html`<div class="row">
      ${sizes.map((name) => this.#button(name))}
      <span class="muted small">That was one size. A proof by induction covers them all.</span>
    </div>`;
  }

  #button(constant: string) {
    return html`<button @click=${() => this.#prove(constant)}>Prove for every ${clip(constant, 40)}</button>`;
  }

  async #prove(every: string) {
    const { workspace } = this;
    await workspace.startCheck({ every });
    const { check, shown } = workspace;
    const size = check?.recording.report?.violation?.constants;
    if (!check || !shown || !size) return;
    const { source, options } = check.input;
    const input = { source, options: { ...options, constants: { ...options.constants, ...size } } };
    // The trace is a run at that size, so the page moves there for watches and Explore to work.
    if (isSameInput(check.input, workspace.input)) {
      workspace.setOptions({ constants: input.options.constants });
      check.input = input;
    }
    workspace.set({ shown: { ...shown, input } });
  }

  #lemmas({ constant, cutoff, lemmas }: Proof) {
    const text = `${lemmas.join("\n\n")}\n`;
    const copy = () =>
      navigator.clipboard.writeText(text).then(
        () => this.workspace.notify("The lemmas are on the clipboard.", { isGood: true }),
        () => this.workspace.notify("The browser refused to copy. Select the lemmas and copy them by hand."),
      );
    return html`<section>
      <div class="row">
        <h2 class="grow">The proof needs ${plural(lemmas.length, "lemma")}</h2>
        <button ?hidden=${lemmas.length === 0 || !navigator.clipboard} @click=${copy}>Copy the lemmas</button>
      </div>
      <p class="small">
        Every start state satisfies the invariants${lemmas.length > 0 ? " and these lemmas" : ""}, and every rule keeps
        them true. That was confirmed for each ${constant} up to ${cutoff}, which for this model implies it for all
        larger ones. ${lemmas.length > 0 ? "You can paste the lemmas at the end of the model." : ""}
      </p>
      <pre class="card mono scrolls" role="group" aria-label="Lemmas" tabindex="0" ?hidden=${lemmas.length === 0}>
${text}</pre>
    </section>`;
  }

  #unproved({ constant, location, counterexample }: Unproved) {
    const show = () => location && locate(this, [{ location, look: "first" }]);
    return html`<section>
      <div class="row">
        ${this.#button(constant)}
        ${location && this.workspace.freshReport ? html`<button class="link" @click=${show}>Show ${describeLine(location)}</button>` : nothing}
      </div>
      ${counterexample ? renderCounterexample(counterexample) : nothing}
    </section>`;
  }
}

function renderCounterexample(counterexample: InductionCounterexample) {
  const { trace, violation } = counterexample;
  const [step] = trace.steps;
  if (!step) return nothing;
  const after = new Map(step.changes.map(({ path, after }) => [path, after]));
  const paths = [...new Set([...Object.keys(trace.start), ...after.keys()])];
  const shown = paths.filter((path, index) => index < MOST_ROWS || after.has(path)).slice(0, 2 * MOST_ROWS);
  const row = (path: string) => {
    const before = trace.start[path] ?? null;
    return html`<tr class=${after.has(path) ? "changed" : ""}>
      <th scope="row">${clip(path)}</th>
      <td>${describeValue(before)}</td>
      <td>${step.fails ? "" : describeValue(after.has(path) ? (after.get(path) ?? null) : before)}</td>
    </tr>`;
  };
  return html`<h2>${titleOfCounterexample(counterexample)}</h2>
    <p class="callout">
      <b>Possibly unreachable.</b> This is not a run of the model, and need not be a bug. If the first state cannot be
      reached, add an invariant that rules it out, and prove again.
    </p>
    <p>
      Every invariant that the proof can assume holds in the first state. Then
      <b>${clip(describeFiring(step))}</b> fires.
      ${clip(capitalised(violation.message), 1000)}${violation.conjunct ? html`: <code>${clip(describeConjunct(violation.conjunct), 400)}</code>` : ""}.
    </p>
    <table class="mono" aria-label="Counterexample to induction">
      <thead>
        <tr>
          <th scope="col">Variable</th>
          <th scope="col">Before (possibly unreachable)</th>
          <th scope="col">${step.fails ? "The rule fails" : "After"}</th>
        </tr>
      </thead>
      ${shown.map(row)}
    </table>
    <p class="muted small" ?hidden=${shown.length === paths.length}>
      ${formatCount(paths.length - shown.length)} more variables are not listed.
    </p>`;
}
