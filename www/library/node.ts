// The library in Node.

import { libraryOn } from "./library";
import { nodeHost } from "./node-host";

export type * from "./library";
export const { check, start, dependence } = libraryOn(nodeHost);
