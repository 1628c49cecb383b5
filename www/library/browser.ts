// The library in browsers.

import { browserHost } from "./browser-host";
import { libraryOn } from "./library";

export type * from "./library";
export { useWasm, type WasmSource } from "./browser-host";
export const { check, start, dependence, simulate } = libraryOn(browserHost);
