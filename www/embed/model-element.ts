// `<unweave-model>`. It shows its text as it is, and fetches the real demo only when it comes into view.
// This file is part of the small loader, so it imports next to nothing.

import type { Report } from "../generated/types";
import { ATTRIBUTES, type Attributes, unknownAttributes } from "../formats/demo/attributes";
import { dedent } from "../formats/demo/inline-model";
import type { Demo } from "./demo";

/** Where the rest of the code, and the playground, are found. */
export interface Origin {
  load(): Promise<unknown>;
  playground?: string;
}

const STYLES = `
  :host { display: block; margin: 1em 0; }
  :host([hidden]) { display: none; }
  slot { display: block; min-height: 1em; overflow: auto; font-family: monospace; white-space: pre; }
  slot.marked-up { font: inherit; white-space: normal; }
`;

let origin: Origin | undefined;

/** Defines the element. A second copy of the script leaves the first in charge. */
export function defineModelElement(where: Origin): void {
  if (customElements.get("unweave-model")) return;
  origin = where;
  customElements.define("unweave-model", ModelElement);
}

/** Calls `action` once the page's HTML has been read to its end. */
export function whenParsed(action: () => void): void {
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", action, { once: true });
  else action();
}

const isOwnMarkup = (node: Node) => node instanceof Element && !node.hasAttribute("data-file");

export class ModelElement extends HTMLElement {
  static readonly observedAttributes = ATTRIBUTES;

  readonly #root = this.attachShadow({ mode: "open" });
  readonly #fallback = document.createElement("slot");
  readonly #nearView = new IntersectionObserver((entries) => this.#onApproach(entries), { rootMargin: "200px" });
  #loading?: Promise<Demo>;
  #demo?: Demo;
  #source?: string;
  #files?: Record<string, string>;

  constructor() {
    super();
    // A constructed sheet needs no exception from a content security policy.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
    this.#root.adoptedStyleSheets = [sheet];
    this.#root.append(this.#fallback);
    // A page may have set the properties before the element was defined.
    for (const name of ["source", "files"] as const) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) this[name] = early.value;
    }
  }

  /** The model's text, with the reader's edits. */
  get source(): string {
    return this.#demo?.source ?? this.#source ?? this.#inlineSource();
  }

  set source(text: string) {
    this.#source = text;
    this.#demo?.replaceModel(text);
  }

  /** The text of each file that the model may include, by its path, with the reader's edits. */
  get files(): Record<string, string> {
    return this.#demo?.files ?? this.#files ?? this.#inlineFiles();
  }

  set files(files: Record<string, string>) {
    this.#files = files;
    if (this.#demo) this.#demo.givenFiles = files;
  }

  /** The latest report, which the event `unweave-report` also carries. */
  get report(): Report | undefined {
    return this.#demo?.report;
  }

  /** Checks the model, as the button does. Fails if the demo or its model cannot be loaded. */
  async check(): Promise<Report> {
    return (await this.#load()).check();
  }

  stop(): void {
    this.#demo?.stop();
  }

  connectedCallback(): void {
    whenParsed(() => {
      this.#fallback.className = this.childElementCount > 0 ? "marked-up" : "";
      if (this.isConnected && !this.#demo) this.#nearView.observe(this);
    });
  }

  disconnectedCallback(): void {
    this.#nearView.disconnect();
  }

  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    if (!this.#demo || before === after) return;
    if (name === "src") {
      if (after !== null) this.#source = undefined;
      this.#demo.replaceModel(undefined);
    }
    this.#configure(this.#demo);
  }

  #inlineSource(): string {
    const marked = this.querySelector(":is(script, code):not([data-file], [data-file] *)");
    const unmarked = [...this.childNodes].filter((node) => node instanceof Text || isOwnMarkup(node));
    return dedent((marked ? [marked] : unmarked).map((node) => node.textContent).join(""));
  }

  #inlineFiles(): Record<string, string> {
    const parts = [...this.querySelectorAll<HTMLElement>("[data-file]")];
    return Object.fromEntries(parts.map((part) => [part.dataset.file, dedent(part.textContent ?? "")]));
  }

  #configure(demo: Demo) {
    const attributes: Attributes = { playground: origin?.playground };
    for (const name of ATTRIBUTES) attributes[name] = this.getAttribute(name) ?? attributes[name];
    demo.original ??= this.#source ?? (attributes.src === undefined ? this.#inlineSource() : undefined);
    demo.settings = attributes;
    demo.unknownAttributes = unknownAttributes(this);
  }

  #onApproach(entries: IntersectionObserverEntry[]) {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    this.#nearView.disconnect();
    this.#load().catch((error: unknown) => {
      const message = document.createElement("p");
      message.role = "alert";
      message.textContent = `This model cannot be run here, because Unweave did not load (${String(error)}).`;
      this.#root.append(message);
    });
  }

  #load(): Promise<Demo> {
    this.#loading ??= (async () => {
      await Promise.all([origin?.load(), new Promise<void>(whenParsed)]);
      const demo = document.createElement("unweave-demo");
      demo.givenFiles = this.#files ?? this.#inlineFiles();
      this.#configure(demo);
      this.#root.replaceChildren(demo);
      return (this.#demo = demo);
    })();
    return this.#loading;
  }
}

declare global {
  interface HTMLElementTagNameMap {
    "unweave-model": ModelElement;
  }
  interface GlobalEventHandlersEventMap {
    "unweave-report": CustomEvent<Report>;
  }
}
