// The look of a dialog.

import { css } from "lit";

export const dialogStyles = css`
  dialog {
    width: min(920px, 100vw - 20px);
    max-width: none;
    max-height: calc(100dvh - 48px);
    padding: 0;
    border: 1px solid var(--line);
    border-radius: 12px;
    background: var(--surface);
    color: inherit;
  }
  dialog::backdrop {
    background: #0007;
  }
  dialog > div {
    padding: 18px;
  }
  h2 {
    font-size: 17px;
  }
`;
