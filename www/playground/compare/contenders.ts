// The searches that Compare and Scale set against each other.

import { css, html } from "lit";
import { REDUCTIONS } from "../../components/vocabulary";
import type { Options, Reduce, Report } from "../../generated/types";
import type { CheckInput } from "../../library/check-input";
import { isTicked, valueOf } from "../view";

export interface Contender {
  name: string;
  explanation: string;
  /** Its colour and dash in every chart. */
  look: number;
  options: Partial<Options>;
}

const reduction = (reduce: Reduce, look: number): Contender => ({ ...REDUCTIONS[reduce], look, options: { reduce } });

const CONTENDERS: Contender[] = [
  reduction("none", 0),
  {
    name: "Symmetry alone",
    explanation: "Merges states that differ only in which process is which.",
    look: 3,
    options: { reduce: "none", symmetry: "auto" },
  },
  reduction("static", 5),
  reduction("ample", 4),
  reduction("stubborn", 1),
  reduction("twophase", 6),
  reduction("twophase-selective", 2),
  reduction("reversible", 8),
  reduction("dead-variables", 9),
  reduction("auto", 7),
];

/** Many run at once, so each gets less than a lone check would. */
const USUAL_BUDGET = "256M";

export const lineUpStyles = css`
  fieldset {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(165px, 1fr));
    margin: 0;
    padding: 0;
    border: 0;
  }
  .settings {
    column-gap: 14px;
  }
  input.short {
    width: 70px;
  }
`;

/** The user's choice of contenders, and of how to run them. */
export class LineUp {
  readonly #chosen = new Set(CONTENDERS.filter(({ look }) => look <= 4));
  #withSymmetry = false;

  constructor(
    private seconds: number,
    private readonly changed: () => void,
  ) {}

  get contenders(): Contender[] {
    return CONTENDERS.filter((contender) => this.#chosen.has(contender));
  }

  inputFor({ source, options }: CheckInput, contender: Contender): CheckInput {
    const symmetry = this.#withSymmetry && contender.options.reduce !== "none" ? "auto" : "off";
    return {
      source,
      options: { memory: USUAL_BUDGET, ...options, time: this.seconds, symmetry, ...contender.options },
    };
  }

  /** @param start What starts the searches. */
  render(start: unknown) {
    const box = (contender: Contender) => {
      const toggle = (event: Event) => {
        if (isTicked(event)) this.#chosen.add(contender);
        else this.#chosen.delete(contender);
        this.changed();
      };
      return html`<label title=${contender.explanation}>
        <input type="checkbox" ?checked=${this.#chosen.has(contender)} @change=${toggle} /> ${contender.name}
      </label>`;
    };
    const setSeconds = (event: Event) => (this.seconds = Number(valueOf(event)));
    return html`<fieldset aria-label="Reductions">${CONTENDERS.map(box)}</fieldset>
      <div class="settings row">
        ${start}<span class="grow"></span
        ><span class="settings row"
          ><label>
            <input type="checkbox" @change=${(event: Event) => (this.#withSymmetry = isTicked(event))} />
            Add symmetry
          </label>
          <label>
            Seconds each
            <input
              class="short"
              type="number"
              required
              min="0.1"
              step="any"
              value=${this.seconds}
              @input=${setSeconds}
            /> </label
        ></span>
      </div>`;
  }
}

/** Whether a search came to a verdict about the model. */
export const isDecided = ({ verdict }: Report): boolean => verdict !== "incomplete" && verdict !== "rejected";

/** Whether exhaustive searches contradict each other. A lossy store may miss what another search finds. */
export function disagree(reports: Report[]): boolean {
  const found = (wanted: string) => reports.some(({ verdict }) => verdict === wanted);
  return found("verified") && found("violated");
}

export const disagreement = html`<p class="callout bad">
  <b>The verdicts disagree.</b> A reduction must never change one, so this is a bug in Unweave. Trust the violation:
  every trace is replayed without reductions.
</p>`;

/** Why a search came to no verdict, in a word or two. */
export function whyUndecided({ stopped }: Report): string {
  return stopped
    ? { memory: "out of memory", time: "out of time", user: "stopped", failure: "failed", unproved: "unproved" }[
        stopped
      ]
    : "rejected";
}
