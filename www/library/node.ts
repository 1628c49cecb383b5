// The library in Node.

import { libraryOn } from "./library";
import { nodeHost } from "./node-host";

// With these, the declarations need neither the DOM's types nor Node's. They merge with both.
declare global {
  interface AbortSignal {
    readonly aborted: boolean;
  }
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface MessagePort {}
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace WebAssembly {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type
    interface Module {}
  }
}

export type * from "./library";
export const { check, start, dependence, simulate } = libraryOn(nodeHost);
