// The handle between the two panes.

import { css, LitElement } from "lit";
import { customElement } from "lit/decorators.js";
import { recall, remember } from "../components/preferences";

const LEAST = 20;
const USUAL = 44;
const MOST = 70;

/** Sets `--split` on its parent: the share of the width, in per cent, that the first pane gets. */
@customElement("unweave-splitter")
export class Splitter extends LitElement {
  #percent = USUAL;

  static override styles = css`
    :host {
      position: relative;
      z-index: 3;
      background: var(--line);
      cursor: col-resize;
      touch-action: none;
    }
    :host::after {
      content: "";
      position: absolute;
      inset: 0 -6px 0 -2px;
    }
    :host(:hover),
    :host(:focus-visible) {
      outline: 1px solid var(--accent);
      background: var(--accent);
    }
  `;

  override firstUpdated(): void {
    const aria = {
      ariaLabel: "Width of the editor",
      ariaOrientation: "vertical",
      ariaValueMin: LEAST,
      ariaValueMax: MOST,
    };
    Object.assign(this, { role: "separator", tabIndex: 0, ...aria });
    this.#move(Number(recall("split")) || USUAL);
    this.onpointerdown = (event) => {
      event.preventDefault();
      this.setPointerCapture(event.pointerId);
    };
    this.onpointermove = ({ pointerId, clientX }) => {
      if (this.hasPointerCapture(pointerId)) this.#move((clientX / innerWidth) * 100);
    };
    this.ondblclick = () => this.#move(USUAL);
    this.onkeydown = ({ key }) => {
      if (key === "ArrowLeft" || key === "ArrowRight") this.#move(this.#percent + (key === "ArrowLeft" ? -2 : 2));
    };
  }

  #move(percent: number) {
    this.#percent = Math.min(Math.max(percent, LEAST), MOST);
    this.ariaValueNow = String(Math.round(this.#percent));
    this.parentElement?.style.setProperty("--split", `${this.#percent}%`);
    remember("split", String(this.#percent));
  }
}
