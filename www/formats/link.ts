// Share links: `#v1=` or `#v2=`, and then packed JSON.

import type { Path } from "../generated/types";
import { openable, pack, unpack } from "./packing";
import { type Place, readPlace } from "./place";
import { expectVersion, isRecord, parseJson, textIn } from "./reading";
import { type LabelledPath, readPath, readWork, versionFor, type Work, WORK_VERSION } from "./work";

export interface Shared {
  work: Work;
  path?: LabelledPath;
  /** What was on show. It takes no new version, since a reader that does not know it loses none of the work. */
  showing?: Showing;
}

export interface Showing extends Place {
  /** The playground's tab. */
  tab?: string;
  /** Where Explore stood. */
  explored?: Partial<Path>;
}

/** The fragment, with its `#`, of a link that opens this work. */
export async function packLink({ work, path, showing }: Shared): Promise<string> {
  const json = JSON.stringify({ ...work, trace: path && readPath(path), showing });
  return openable(`#v${versionFor(work)}=${await pack(json)}`);
}

export function isShareLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function unpackLink(fragment: string): Promise<Shared> {
  expectVersion(/^#v(\d+)=/.exec(fragment)?.[1], WORK_VERSION);
  const value = parseJson(await unpack(fragment.slice(fragment.indexOf("=") + 1)));
  const work = readWork(value);
  const { trace, showing } = isRecord(value) ? value : {};
  return {
    work,
    path: trace == null ? undefined : readPath(trace),
    showing: isRecord(showing) ? readShowing(showing) : undefined,
  };
}

function readShowing(value: Record<string, unknown>): Showing {
  const { tab, explored } = value;
  const hasSteps = isRecord(explored) && Array.isArray(explored.steps);
  return { ...readPlace(value), tab: textIn(tab) || undefined, explored: hasSteps ? readPath(explored) : undefined };
}
