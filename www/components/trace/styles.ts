// The look of a trace.

import { css } from "lit";
import { TABLE_HEADING } from "./table";

export const traceStyles = css`
  :host {
    container-type: inline-size;
  }
  .trace {
    height: 100%;
    gap: 8px;
  }
  input[type="range"] {
    width: 70px;
    margin: 0;
  }
  .position {
    font-variant-numeric: tabular-nums;
    white-space: nowrap;
  }
  .body {
    flex: 1 1 var(--trace-height, 300px);
    min-height: 180px;
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 1.15fr) minmax(0, 1fr);
    gap: 12px;
  }
  .body.wide {
    grid-template: minmax(0, 1fr) auto / minmax(0, 1fr);
    gap: 6px;
  }
  .caption {
    height: 5.6em;
    overflow: auto;
  }
  .steps {
    border: 1px solid var(--line);
    border-radius: 8px;
    overflow-anchor: none;
    contain: strict;
  }
  .state {
    gap: 6px;
    contain: size;
  }
  .state input {
    width: 80px;
  }
  @container (max-width: 520px) {
    .body {
      flex-basis: calc(var(--trace-height, 300px) * 1.8);
      grid-template: minmax(0, 1fr) / minmax(0, 1fr);
      grid-auto-rows: minmax(0, 1fr);
    }
  }

  .step {
    position: relative;
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    align-content: center;
    column-gap: 10px;
    height: var(--row);
    padding: 0 8px 0 20px;
    border-bottom: 1px solid var(--line);
    cursor: pointer;
  }
  .step > * {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .step .number {
    grid-row: span 3;
    min-width: 20px;
  }
  .step:hover,
  tbody tr:hover {
    background: var(--raised);
  }
  .step[aria-selected="true"],
  tr[aria-selected="true"] > * {
    background: var(--accent-wash);
  }

  /* A lasso's loop is a bracket from its last state back up to its first. */
  [data-loop]:not([data-loop=""])::before {
    content: "";
    position: absolute;
    top: 0;
    bottom: -1px;
    left: 5px;
    width: 11px;
    border: 0 solid var(--series-1);
    border-left-width: 2px;
  }
  [data-loop][data-loop="first"]::before {
    top: 50%;
    border-top-width: 2px;
    border-top-left-radius: 7px;
  }
  [data-loop][data-loop="last"]::before {
    bottom: 50%;
    border-bottom-width: 2px;
    border-bottom-left-radius: 7px;
  }
  [data-loop][data-loop="only"]::before {
    top: 50%;
    bottom: 15%;
    border-width: 2px 0 2px 2px;
    border-radius: 7px 0 0 7px;
  }
  [data-loop="first"]::after,
  [data-loop="only"]::after {
    content: "";
    position: absolute;
    top: calc(50% - 3px);
    left: 13px;
    border: 4px solid transparent;
    border-left: 6px solid var(--series-1);
  }

  table {
    border-collapse: separate;
    border-spacing: 0;
  }
  th,
  td {
    height: 26px;
    padding: 0 8px;
    white-space: nowrap;
  }
  thead th {
    position: sticky;
    top: 0;
    z-index: 2;
    height: ${TABLE_HEADING}px;
    background: var(--surface);
    vertical-align: bottom;
  }
  thead span {
    display: block;
    font-size: 11.5px;
    line-height: 16px;
  }
  tbody th {
    position: sticky;
    left: 0;
    max-width: 30cqw;
    padding-left: 22px;
    overflow: hidden;
    text-overflow: ellipsis;
    background: var(--surface);
    cursor: pointer;
  }
  tr > td.changed {
    background: var(--warn-wash);
    color: var(--text);
    font-weight: 600;
  }
`;
