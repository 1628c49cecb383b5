import { check } from "unweave";
import { expect, test } from "vitest";
import { arrowsOf } from "../www/text/steps";
import { BROKEN_COUNTER, PING_PONG } from "./samples.js";

async function arrows(source) {
  const { trace } = await check(source, { language: "promela", reduce: "none" });
  const received = arrowsOf(trace).filter((arrow) => arrow.received !== null);
  return received.map(({ from, to }) => `${trace.nodes[from]} > ${trace.nodes[to]}`);
}

/** A sends 2, then B sends 1, and then C receives once. */
const race = (send, receive) => `bool done; chan c = [2] of { byte };
active proctype A() { c!2 }
active proctype B() { len(c) == 1; c${send}1 }
active proctype C() { byte x; len(c) == 2; c${receive}; done = true; assert(!done) }`;

test("joins each receive to its send", async () => {
  expect(await arrows(PING_PONG)).toEqual(["Left > Right", "Right > Left"]);
  expect(await arrows(race("!", "?x"))).toEqual(["A > C"]);
  expect(await arrows(race("!!", "?x"))).toEqual(["B > C"]);
  expect(await arrows(race("!", "??1"))).toEqual(["B > C"]);
});

test("joins a receive to its send in a step that fails", async () => {
  const source = (receive) => `chan c[2] = [1] of { byte };
    active [2] proctype A() { c[_pid]!2 }
    proctype B(chan from) { byte x; len(c[0]) + len(c[1]) == 2; ${receive}; assert(x == 1) }
    init { byte i; select(i: 0..1); run B(c[i]) }`;
  expect(await arrows(source("c[1]?x"))).toEqual(["A[1] > B"]);
  expect(await arrows(source("from?x"))).toEqual(["A[0] > B"]);
  expect(await arrows(source("c[1]?[2]"))).toEqual([]);
});

test("a model without messages has no chart", async () => {
  expect((await check(BROKEN_COUNTER)).trace.nodes).toEqual([]);
});
