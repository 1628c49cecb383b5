// The look that all components share. Sizes are in px, since a host page may set any root font size.

import { css } from "lit";

/** Colours and fonts, for the outermost element. They follow its `color-scheme`. */
export const tokens = css`
  :host {
    --page: light-dark(#f6f6f3, #14161b);
    --surface: light-dark(#ffffff, #1b1e25);
    --raised: light-dark(#f1f1ee, #262a33);
    --line: light-dark(#e0e0db, #323742);
    --edge: light-dark(#c3c4c0, #4c5362);
    --text: light-dark(#1e222a, #e4e7ec);
    --muted: light-dark(#5a616e, #a2aab8);
    --accent: light-dark(#3b4fc4, #9cabff);
    --on-accent: light-dark(#ffffff, #12152b);
    --accent-wash: light-dark(#eceefc, #272d4b);
    --good: light-dark(#176b41, #72d6a0);
    --good-wash: light-dark(#e6f5ec, #17302a);
    --bad: light-dark(#b3261e, #ff9d94);
    --bad-wash: light-dark(#fdecea, #3a2123);
    --warn: light-dark(#7f5300, #f0c468);
    --warn-wash: light-dark(#fdf2d5, #37301c);
    --keyword: light-dark(#7434ad, #cfa6f7);
    --type: light-dark(#0a6a76, #6fd0dc);
    --literal: light-dark(#a1430a, #f3ab79);
    --string: light-dark(#1d6b34, #98d49a);
    --series-0: light-dark(#3b4fc4, #9cabff);
    --series-1: light-dark(#c2570c, #f5a361);
    --series-2: light-dark(#0f8560, #5fd3a6);
    --series-3: light-dark(#b03489, #f08fd0);
    --series-4: light-dark(#0b7fab, #66c6ee);
    --series-5: light-dark(#8a7400, #dcc850);
    --series-6: light-dark(#c22f3d, #ff8d96);
    --series-7: light-dark(#59616e, #b3bac6);
    --series-8: light-dark(#6b3fb8, #c3a0ff);
    --series-9: light-dark(#4d7a12, #a9d86a);
    --mono: ui-monospace, "SF Mono", "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
    color: var(--text);
    font:
      14px/1.45 system-ui,
      "Segoe UI",
      Roboto,
      sans-serif;
  }
`;

/** Plain elements and a few helpers, for every shadow root. */
export const base = css`
  *,
  *::before,
  *::after {
    box-sizing: border-box;
  }
  :host {
    display: block;
    min-width: 0;
  }
  :host([hidden]),
  [hidden] {
    display: none !important;
  }
  :focus-visible {
    outline: 2px solid var(--accent);
    outline-offset: -1px;
  }
  h1,
  h2,
  h3,
  p,
  figure {
    margin: 0;
  }
  h2,
  h3 {
    font-size: 14px;
    font-weight: 600;
  }
  a {
    color: var(--accent);
  }
  code,
  .mono {
    font-family: var(--mono);
    font-size: 12.5px;
    overflow-wrap: anywhere;
  }
  button,
  input,
  select {
    font: inherit;
    color: inherit;
    accent-color: var(--accent);
  }
  button,
  select,
  input:not([type="checkbox"], [type="radio"], [type="range"]) {
    min-height: 30px;
    max-width: 100%;
    padding: 3px 10px;
    border: 1px solid var(--edge);
    border-radius: 6px;
    background: var(--surface);
  }
  input::placeholder {
    color: var(--muted);
  }
  button,
  summary {
    cursor: pointer;
  }
  button:hover {
    background: var(--raised);
  }
  button:disabled,
  button[aria-disabled="true"] {
    opacity: 0.5;
    cursor: default;
  }
  button.primary {
    border-color: var(--accent);
    background: var(--accent);
    color: var(--on-accent);
    font-weight: 600;
  }
  button.primary:focus-visible {
    outline-offset: 2px;
  }
  button.quiet {
    border-color: transparent;
    background: none;
  }
  button.quiet:hover {
    background: var(--raised);
  }
  button.link {
    min-height: 24px;
    padding: 0;
    border: 0;
    background: none;
    color: var(--accent);
    text-align: start;
  }
  button.link:hover {
    text-decoration: underline;
  }
  button[aria-pressed="true"] {
    border-color: var(--accent);
    background: var(--accent-wash);
    color: var(--accent);
  }
  label {
    display: inline-flex;
    align-items: center;
    gap: 6px;
    min-height: 24px;
  }
  table {
    width: 100%;
    border-collapse: collapse;
  }
  th,
  td {
    padding: 4px 8px;
    border-bottom: 1px solid var(--line);
    text-align: start;
    font-weight: normal;
  }
  thead th {
    color: var(--muted);
    font-size: 12.5px;
  }
  .number {
    text-align: end;
    font-variant-numeric: tabular-nums;
    white-space: nowrap;
  }
  .row {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px 8px;
  }
  .stack {
    display: flex;
    flex-direction: column;
    gap: 12px;
  }
  .grow {
    flex: 1;
  }
  .segments {
    display: inline-flex;
  }
  .segments button {
    position: relative;
    border-radius: 0;
    margin-inline-start: -1px;
  }
  .segments button[aria-pressed="true"] {
    z-index: 1;
  }
  .segments button:first-of-type {
    margin: 0;
    border-radius: 6px 0 0 6px;
  }
  .segments button:last-of-type {
    border-radius: 0 6px 6px 0;
  }
  .scrolls {
    position: relative;
    overflow: auto;
  }
  .muted {
    color: var(--muted);
  }
  .small {
    font-size: 12.5px;
  }
  .good {
    color: var(--good);
  }
  .bad {
    color: var(--bad);
  }
  .card {
    padding: 12px;
    border: 1px solid var(--line);
    border-radius: 8px;
    background: var(--surface);
  }
  .callout {
    padding: 8px 12px;
    border-radius: 8px;
    background: var(--warn-wash);
    overflow-wrap: anywhere;
  }
  .callout.bad {
    background: var(--bad-wash);
    color: var(--text);
  }
  .callout.good {
    background: var(--good-wash);
    color: var(--text);
  }
  .culprit {
    padding-left: 10px;
    border-left: 3px solid var(--bad);
    overflow-wrap: anywhere;
  }
  .tag {
    padding: 0 6px;
    border-radius: 9px;
    background: var(--accent-wash);
    color: var(--accent);
    font-size: 11.5px;
    font-weight: normal;
    white-space: nowrap;
  }
  .empty {
    max-width: 440px;
    margin: 40px auto;
    color: var(--muted);
    text-align: center;
  }
  .unseen {
    position: absolute;
    width: 1px;
    height: 1px;
    overflow: hidden;
    clip-path: inset(50%);
    white-space: nowrap;
  }
`;
