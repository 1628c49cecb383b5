// Reads from the disk what a model's file includes. Nothing else ever does.

import { statSync } from "node:fs";
import { gatherIncluded, type Included } from "../formats/includes";
import type { ModelOptions } from "../library/library";
import { nodeHost } from "../library/node-host";
import { readFile } from "./files";

export function readIncluded(source: Uint8Array, options: ModelOptions): Promise<Included<Uint8Array>> {
  return gatherIncluded(nodeHost, source, options, readRegularFile);
}

/** A pipe or a device might never end. */
export function readRegularFile(path: string): Uint8Array {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) throw new Error(`${path} is not a regular file.`);
  return readFile(path);
}
