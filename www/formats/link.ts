// Share links: `#v1=` or `#v2=`, and then packed JSON.

import type { Path } from "../generated/types";
import { openable, pack, unpack } from "./packing";
import { expectVersion, isRecord, parseJson } from "./reading";
import { readPath, readWork, versionFor, type Work, WORK_VERSION } from "./work";

export interface Shared {
  work: Work;
  path?: Path;
}

/** The fragment, with its `#`, of a link that opens this work. */
export async function packLink({ work, path }: Shared): Promise<string> {
  return openable(`#v${versionFor(work)}=${await pack(JSON.stringify({ ...work, trace: path && readPath(path) }))}`);
}

export function isShareLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function unpackLink(fragment: string): Promise<Shared> {
  expectVersion(/^#v(\d+)=/.exec(fragment)?.[1], WORK_VERSION);
  const value = parseJson(await unpack(fragment.slice(fragment.indexOf("=") + 1)));
  return { work: readWork(value), path: isRecord(value) && value.trace != null ? readPath(value.trace) : undefined };
}
