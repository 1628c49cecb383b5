// Follows the page around a demo from light to dark. Every site switches its own way, but each changes its text colour.

import type { ReactiveController, ReactiveElement } from "lit";
import { announceTheme } from "../components/palette";

const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });

/** A canvas reads a colour in any notation. */
function isLight(colour: string): boolean {
  if (!pen) return false;
  pen.clearRect(0, 0, 1, 1);
  pen.fillStyle = colour;
  pen.fillRect(0, 0, 1, 1);
  const [red = 0, green = 0, blue = 0] = pen.getImageData(0, 0, 1, 1).data;
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140;
}

export class HostTheme implements ReactiveController {
  readonly #changes = new MutationObserver(() => this.hostUpdated());
  #connected?: AbortController;
  #applied?: string;

  /** @param chosen The theme that the author asks for. */
  constructor(
    private readonly host: ReactiveElement,
    private readonly chosen: () => string | undefined,
  ) {
    host.addController(this);
  }

  hostConnected(): void {
    const { signal } = (this.#connected = new AbortController());
    const refresh = () => this.hostUpdated();
    for (const element of [document.documentElement, document.body])
      this.#changes.observe(element, { attributes: true });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh, { signal });
    document.addEventListener("transitionend", (event) => event.propertyName === "color" && refresh(), { signal });
    this.#applied = undefined;
    refresh();
  }

  hostDisconnected(): void {
    this.#changes.disconnect();
    this.#connected?.abort();
  }

  hostUpdated(): void {
    const root = this.host.getRootNode();
    const surroundings = root instanceof ShadowRoot ? root.host : document.body;
    const chosen = this.chosen();
    const isDark = chosen === "dark" || (chosen !== "light" && isLight(getComputedStyle(surroundings).color));
    const scheme = isDark ? "dark" : "light";
    if (scheme === this.#applied) return;
    this.host.style.colorScheme = this.#applied = scheme;
    announceTheme();
  }
}
