// Share links: `#v1=` and then packed JSON.

import type { Path } from "../generated/types";
import { pack, unpack } from "./packing";
import { expectVersion, isRecord, parseJson } from "./reading";
import { readPath, readWork, type Work } from "./work";

export interface Shared {
  work: Work;
  path?: Path;
}

/** The fragment, with its `#`, of a link that opens this work. */
export async function packLink({ work, path }: Shared): Promise<string> {
  return `#v1=${await pack(JSON.stringify({ ...work, trace: path && readPath(path) }))}`;
}

export function isShareLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function unpackLink(fragment: string): Promise<Shared> {
  expectVersion(/^#v(\d+)=/.exec(fragment)?.[1]);
  const value = parseJson(await unpack(fragment.slice(4)));
  return { work: readWork(value), path: isRecord(value) && value.trace != null ? readPath(value.trace) : undefined };
}
