// The look of a demo.

import { css } from "lit";

export const demoStyles = css`
  :host {
    container-type: inline-size;
  }
  /* Inherited properties are all that a page's styles can send into a shadow root. */
  .demo {
    all: initial;
    display: block;
    overflow: hidden;
    border: 1px solid var(--line);
    border-radius: 8px;
    background: var(--surface);
    color: var(--text);
    color-scheme: inherit;
    direction: ltr;
    visibility: inherit;
    font:
      14px/1.45 system-ui,
      sans-serif;
  }
  .demo > .callout {
    border-radius: 0;
  }
  unweave-editor + .toolbar {
    border-top: 1px solid var(--line);
  }
  .toolbar {
    gap: 6px 14px;
    padding: 8px 10px;
    background: var(--page);
  }
  .toolbar .primary {
    min-width: 68px;
  }
  .toolbar input {
    width: 64px;
  }
  .results {
    gap: 10px;
    padding: 10px;
  }
  unweave-trace {
    --trace-height: 220px;
  }
`;
