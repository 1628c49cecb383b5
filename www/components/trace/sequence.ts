// Finds the processes and messages in a Promela trace.
//
// A step reads `Sender:12 c!x`, or `A:12 c!x ⇄ B:20 c?y` for a rendezvous. In an included file it reads
// `Sender:link.h:12 c!x`. A buffered channel shows as the
// variables `c.length` and `c.queue[0]`, whose changes tell what was sent and received.

import type { Change, Trace } from "../../generated/types";
import { columnsOf } from "./timeline";

export interface Message {
  /** Lanes. */
  from: number;
  to: number;
  /** Steps. */
  sent: number;
  received: number;
}

export interface Sequence {
  /** The names of the processes. */
  lanes: string[];
  /** By step, with none for the start. */
  events: ({ lane: number; label: string } | undefined)[];
  messages: Message[];
}

const STATEMENT = /^([\w[\]]+):(?:[^:]+:)??\d+ (.*)$/s;

/** The first position of each channel that a step wrote, and how much longer the channel became. */
function channelEffects(changes: Change[]) {
  const effects = new Map<string, { growth: number; position: number }>();
  for (const { path, before, after } of changes) {
    const [, channel, position] = /^(.*)\.(?:length|queue\[(\d+)\].*)$/.exec(path) ?? [];
    if (!channel) continue;
    const effect = effects.get(channel) ?? { growth: 0, position: Infinity };
    if (position) effect.position = Math.min(effect.position, Number(position));
    else effect.growth = Number(after) - Number(before);
    effects.set(channel, effect);
  }
  return effects;
}

/** A step that fails shows no changes, so its text must tell which of the waiting channels it took from. */
function channelReceivedFrom(process: string, label: string, waiting: string[], trace: Trace): string | undefined {
  const name = /^([^?!\s]+)\s*\?(?![?[<])/.exec(label)?.[1];
  if (!name) return undefined;
  const columns = columnsOf(trace);
  const valueOf = (path: string) => columns.find((column) => column.name === path)?.at(trace.steps.length);
  const named = [valueOf(`${process}:${name}`), `${process}:${name}`, valueOf(name), name];
  return named.find((each) => each && waiting.includes(each)) ?? (waiting.length === 1 ? waiting[0] : undefined);
}

/** Nothing, if the trace is not from Promela. */
export function sequenceOf(trace: Trace): Sequence | undefined {
  const { steps } = trace;
  if (steps.length === 0 || !steps.every(({ rule }) => STATEMENT.test(rule))) return undefined;
  const sequence: Sequence = { lanes: [], events: [undefined], messages: [] };
  const laneOf = (name: string) =>
    sequence.lanes.includes(name) ? sequence.lanes.indexOf(name) : sequence.lanes.push(name) - 1;
  const inFlight = new Map<string, { from: number; sent: number }[]>();

  steps.forEach(({ rule, changes, fails }, index) => {
    const step = index + 1;
    const [own, partner] = rule.split(" ⇄ ").map((part) => STATEMENT.exec(part));
    const lane = laneOf(own?.[1] ?? "");
    const label = own?.[2] ?? "";
    sequence.events.push({ lane, label });
    if (partner) sequence.messages.push({ from: lane, to: laneOf(partner[1] ?? ""), sent: step, received: step });

    if (fails && !partner) {
      const waiting = [...inFlight].flatMap(([channel, queue]) => (queue.length > 0 ? channel : []));
      const [message] = inFlight.get(channelReceivedFrom(own?.[1] ?? "", label, waiting, trace) ?? "") ?? [];
      if (message) sequence.messages.push({ ...message, to: lane, received: step });
    }

    for (const [channel, { growth, position }] of channelEffects(changes)) {
      const queue = inFlight.get(channel) ?? [];
      inFlight.set(channel, queue);
      // A step that leaves the length as it was has taken one message and added another.
      const [taken, added] = growth === 0 ? [1, 1] : [Math.max(-growth, 0), Math.max(growth, 0)];
      const takenAt = label.includes("??") && position < queue.length ? position : 0;
      for (const message of queue.splice(takenAt, taken))
        sequence.messages.push({ ...message, to: lane, received: step });
      const sent = Array.from({ length: added }, () => ({ from: lane, sent: step }));
      queue.splice(label.includes("!!") ? position : Infinity, 0, ...sent);
    }
  });
  return sequence;
}
