// The inputs in a demo's toolbar.

import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { REDUCTIONS } from "../components/vocabulary";
import type { Options, Outline } from "../generated/types";

type Choose = (choices: Partial<Options>) => void;

const MOST_CONSTANTS = 6;

export function renderConstants(
  outline: Outline | undefined,
  options: Partial<Options>,
  choose: Choose,
): TemplateResult[] {
  const constants = outline?.symbols.filter(({ kind, value }) => kind === "constant" && value !== null) ?? [];
  return constants.slice(0, MOST_CONSTANTS).map(({ name, value }) => {
    const change = (event: Event) => {
      const text = (event.target as HTMLInputElement).value.trim();
      if (text) choose({ constants: { ...options.constants, [name]: text } });
    };
    return html`<label class="mono"
      >${name} <input .value=${String(options.constants?.[name] ?? value)} @input=${change}
    /></label>`;
  });
}

export function renderOptions(options: Partial<Options>, choose: Choose): TemplateResult[] {
  const menu = (label: string, option: "reduce" | "symmetry", values: string[]) => {
    const chosen = options[option] ?? "auto";
    return html`<label class="small">
      ${label}
      <select @change=${(event: Event) => choose({ [option]: (event.target as HTMLSelectElement).value })}>
        ${[...new Set([...values, chosen])].map((value) => html`<option .selected=${live(value === chosen)}>${value}</option>`)}
      </select>
    </label>`;
  };
  return [menu("Reduction", "reduce", Object.keys(REDUCTIONS)), menu("Symmetry", "symmetry", ["auto", "off"])];
}
