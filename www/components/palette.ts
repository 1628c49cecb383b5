// The theme's colours for canvases, which cannot read style sheets.

import type { ReactiveController, ReactiveElement } from "lit";

const THEME_EVENT = "unweave-theme";

/** Tells canvases that the page has changed its colour scheme. */
export function announceTheme(): void {
  dispatchEvent(new Event(THEME_EVENT));
}

/** Resolves colour tokens for one element, and updates that element when the theme changes. */
export class Palette implements ReactiveController {
  /** Counts the changes of theme. */
  edition = 0;
  readonly #colours = new Map<string, string>();
  readonly #systemScheme = matchMedia("(prefers-color-scheme: dark)");

  constructor(private readonly host: ReactiveElement) {
    host.addController(this);
  }

  /** The colour of a token such as `accent`. */
  colour(token: string): string {
    let colour = this.#colours.get(token);
    if (!colour) {
      const probe = this.host.renderRoot.appendChild(document.createElement("span"));
      probe.style.color = `var(--${token})`;
      colour = getComputedStyle(probe).color;
      probe.remove();
      this.#colours.set(token, colour);
    }
    return colour;
  }

  readonly #refresh = () => {
    this.#colours.clear();
    this.edition++;
    this.host.requestUpdate();
  };

  hostConnected(): void {
    addEventListener(THEME_EVENT, this.#refresh);
    this.#systemScheme.addEventListener("change", this.#refresh);
  }

  hostDisconnected(): void {
    removeEventListener(THEME_EVENT, this.#refresh);
    this.#systemScheme.removeEventListener("change", this.#refresh);
  }
}
