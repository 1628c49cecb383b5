// Helpers for the controls of forms.

import { html } from "lit";

/** The value of the control that an event came from. */
export const valueOf = (event: Event): string => (event.target as HTMLInputElement).value;

export const isTicked = (event: Event): boolean => (event.target as HTMLInputElement).checked;

/** The options of a `select`, from values and their labels. */
export function optionsOf(labels: Record<string, string>, chosen: string | undefined) {
  return Object.entries(labels).map(
    ([value, label]) => html`<option value=${value} .selected=${value === chosen}>${label}</option>`,
  );
}
