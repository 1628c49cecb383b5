// A failure in a protocol, as the Trace tab explains it.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { accessibilityFaults } from "../support/browser.js";
import { inProject } from "../support/files.js";
import { open } from "../support/playground.js";

const example = (name) => readFileSync(inProject(`models/${name}`), "utf8");
const stepList = (ui) => ui.page.getByRole("listbox", { name: "Steps of the trace" });

test("a protocol's trace names its messages, marks the lines that ran, and shows values", async () => {
  const ui = await open({ source: example("msi-bug.m"), options: { reduce: "none" } });
  await ui.check();
  await ui.shows(/network removed \{kind: Data, cache: Cache_1\}/);
  const marked = async () => (await ui.texts(ui.page.locator(".cm-mark-first"))).join("\n");
  await expect.poll(marked).toContain("case Data");
  expect(await marked()).not.toContain("case Recall");

  const lines = ui.page.getByRole("group", { name: "Elements of line" });
  await ui.shows("AwaitingShared → Shared", lines);
  await ui.press("line");
  await lines.waitFor({ state: "detached" });

  expect(await accessibilityFaults(ui.page)).toEqual([]);

  await ui.press("Sequence");
  const lanes = () => stepList(ui).locator(".lanes text").allTextContents();
  await expect.poll(lanes).toEqual(["Cache_1", "Cache_2", "directory"]);
  expect(await stepList(ui).evaluate((list) => list.scrollWidth <= list.clientWidth)).toBe(true);
  expect(await accessibilityFaults(ui.page)).toEqual([]);

  await ui.press("Table");
  const headings = () => ui.texts(ui.panel.getByRole("columnheader"));
  await expect.poll(async () => (await headings()).slice(0, 2)).toEqual(["Step", "line [Cache_1] .state"]);
  expect(await headings()).toHaveLength(6);
  await ui.press("Show more");
  await expect.poll(headings).toHaveLength(11);
});

test("long names and wide records leave room for what happened", async () => {
  const source = `type OBJECT_SET_OF_caches: scalarset(2); Kind: enum { Empty, Request };
var channel: array [OBJECT_SET_OF_caches] of record kind: Kind end;
  lines: array [OBJECT_SET_OF_caches] of record first_long_field, second_long_field, third_long_field, last: boolean end;
startstate clear channel; clear lines end;
ruleset c: OBJECT_SET_OF_caches do
  rule "ask" channel[c].kind = Empty ==> channel[c].kind := Request; lines[c].last := true end;
end;
invariant forall c: OBJECT_SET_OF_caches do !lines[c].last end;`;
  const ui = await open({ source });
  await ui.check();
  await expect
    .poll(async () => (await ui.texts(stepList(ui).getByRole("option"))).at(-1))
    .toMatch(/^1 …OF_caches_\d: ask \+ Request/);
  const lines = ui.page.getByRole("group", { name: "Elements of lines" });
  const rightOf = (locator) => locator.evaluate((element) => Math.round(element.getBoundingClientRect().right));
  expect(await lines.evaluate((it) => it.scrollWidth - it.clientWidth)).toBeGreaterThan(50);
  expect(await rightOf(lines.locator(".changed"))).toBeLessThanOrEqual((await rightOf(lines)) + 1);
});

test("hovering over a name shows its value at the chosen step", async () => {
  const ui = await open({
    source: `var tank: array [1..2] of 0..1; startstate clear tank end;
ruleset i: 1..2 do rule "fill" tank[i] = 0 ==>
tank[i] := 1
end end;
invariant tank[2] = 0;`,
    options: { reduce: "none" },
  });
  await ui.check();
  await ui.page.locator(".cm-mark-first", { hasText: ":= 1" }).hover({ position: { x: 20, y: 8 } });
  await ui.shows(/^variable tank.*\s+tank\[2\] = 0 → 1$/, ui.page.locator(".cm-tooltip"));
});

test("a deadlock lists what blocks each rule", async () => {
  const ui = await open({ source: example("philosophers-bug.m"), options: { reduce: "none" } });
  await ui.check();
  const first = ui.page.getByRole("list", { name: "What is blocked" }).getByRole("listitem").first();
  await ui.shows(/take the second fork\s+p = 0\s+needs\s+!taken/, first);
  await first.getByRole("button").click();
  await expect.poll(() => ui.texts(ui.page.locator(".cm-mark-fault"))).toEqual(["!taken[SecondFork(p)]"]);
  expect(await accessibilityFaults(ui.page)).toEqual([]);
});

test("the chart of 100,000 steps opens at its end", async () => {
  const ui = await open({
    source: `mtype = { tick }; chan c = [1] of { mtype }; chan back = [0] of { bit }; int n;
      active proctype Clock() { do :: c!tick; back?_ od }
      active proctype Counter() { do :: c?tick; n++; assert(n < 34000); back!1 od }`,
    options: { language: "promela", reduce: "none" },
  });
  await ui.check();
  await ui.press("Sequence");
  await expect.poll(() => stepList(ui).getByRole("option", { selected: true }).isVisible()).toBe(true);
  expect(await stepList(ui).getByRole("option").count()).toBeLessThan(40);
  expect(await stepList(ui).getByText("tick", { exact: true }).count()).toBeGreaterThan(1);
});
