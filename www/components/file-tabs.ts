// A tab for each file of a model that has several.

import { css, html, nothing } from "lit";

interface FileTabs {
  main: string;
  files: Record<string, string>;
  /** One of `files`, or nothing for the main file. */
  shown: string | undefined;
  show(name: string): void;
  /** Stands after the tabs. */
  actions?: unknown;
}

export function renderFileTabs({ main, files, shown = main, show, actions }: FileTabs) {
  const names = [main, ...Object.keys(files)];
  if (names.length === 1) return nothing;
  const onKey = (event: KeyboardEvent) => {
    const at = names.indexOf(shown);
    const wanted = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    const button = [...(event.currentTarget as Element).querySelectorAll("button")].at(wanted % names.length);
    button?.click();
    button?.focus();
  };
  const tab = (name: string) =>
    html`<button
      role="tab"
      class="mono"
      title=${name === main ? "The main file, where the model starts" : nothing}
      aria-selected=${name === shown}
      tabindex=${name === shown ? 0 : -1}
      @click=${() => show(name)}
    >
      ${name || "(no name)"}
    </button>`;
  return html`<div class="files">
    <div role="tablist" aria-label="Files" @keydown=${onKey}>${names.map(tab)}</div>
    ${actions}
  </div>`;
}

export const fileTabStyles = css`
  .files {
    flex: none;
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0 10px;
    padding-right: 10px;
    border-bottom: 1px solid var(--line);
    white-space: nowrap;
  }
  .files [role="tablist"] {
    flex: auto;
    display: flex;
    flex-wrap: wrap;
    min-width: 0;
    max-height: 100px;
    overflow: auto;
  }
  .files [role="tab"] {
    flex: none;
    min-height: 32px;
    padding: 0 12px;
    border: 0;
    border-radius: 0;
    outline-offset: -2px;
    background: none;
    color: var(--muted);
  }
  .files [role="tab"][aria-selected="true"] {
    box-shadow: inset 0 -2px var(--accent);
    color: var(--text);
  }
`;
