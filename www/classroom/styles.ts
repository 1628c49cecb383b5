// The two-column layout of an exercise and of the maker.

import { css } from "lit";

export const columns = css`
  :host {
    height: 100%;
  }
  .columns {
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(320px, 5fr) minmax(0, 8fr);
    height: 100%;
  }
  .side {
    gap: 20px;
    padding: 20px 24px;
    border-right: 1px solid var(--line);
  }
  .side section {
    gap: 8px;
  }
  h1 {
    font-size: 22px;
    line-height: 1.25;
    overflow-wrap: anywhere;
  }
  .bench {
    display: flex;
    flex-direction: column;
    background: var(--surface);
  }
  .toolbar {
    gap: 6px 12px;
    padding: 8px 12px;
    border-bottom: 1px solid var(--line);
  }
  unweave-editor,
  unweave-solution-editor {
    flex: 1 1 0;
    min-height: 200px;
  }
  .feedback {
    gap: 10px;
    padding: 12px;
    border-top: 1px solid var(--line);
  }
  @media (max-width: 800px) {
    :host,
    .columns {
      display: block;
      height: auto;
    }
    .side {
      padding: 16px;
      border: 0;
    }
    unweave-editor,
    unweave-solution-editor {
      flex: none;
      height: 60vh;
    }
  }
`;

/** An exercise under a bar that leads back. */
export const framed = css`
  .framed {
    display: grid;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
    height: 100%;
  }
  .framed > .toolbar {
    gap: 6px 12px;
    padding: 8px 12px;
    border-bottom: 1px solid var(--line);
  }
`;
