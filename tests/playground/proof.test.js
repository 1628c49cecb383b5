import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readExercise } from "../../www/exercise/file";
import { regionsOf, sourceOf } from "../../www/exercise/regions";
import { inProject, lesson } from "../support/files.js";
import { open } from "../support/playground.js";

const OFFICE = sourceOf(regionsOf(readExercise(lesson("11-induction")).model));

async function prove(ui, sentence) {
  await ui.press("Prove for every N");
  await ui.shows(sentence, ui.status);
}

test("a counterexample to induction is marked as possibly unreachable, and a lemma of the user's mends it", async () => {
  const ui = await open({ source: OFFICE, options: { reduce: "none" } });
  await ui.check();
  await prove(ui, /Induction fails at rule "lock up"/);
  await ui.shows("Possibly unreachable.", ui.panel);
  const rows = await ui.texts(ui.page.getByRole("table", { name: "Counterexample to induction" }).getByRole("row"));
  expect(rows).toEqual(expect.arrayContaining(["lit true true", "locked false true"]));

  await ui.append("invariant lit -> exists p: Person do inside[p] end;\n");
  await prove(ui, /Verified for every N from 1 up.*Deadlock, covers and temporal properties are not part/);
  await ui.append(await ui.page.getByRole("group", { name: "Lemmas" }).innerText());
  await ui.press("Check");
  await ui.shows(/Verified: no violation of the [3-9] properties/, ui.status);
});

test("a violation at a larger size moves the page to that size", async () => {
  const source = readFileSync(inProject("tests/models/every/five-offices.m"), "utf8");
  const ui = await open({ source });
  await ui.check();
  await prove(ui, /Violated:.*N = 5/);
  await ui.shows("Node_5", ui.panel);
  expect(await ui.page.getByText("Stale").filter({ visible: true }).count()).toBe(0);
});

test("a proof shows its progress, and stops", async () => {
  const source = `const N: 1; type Node: scalarset(N); var busy: array [Node] of 0..(N - 1) * 100000000;
    startstate clear busy end;
    ruleset n: Node do rule busy[n] := (busy[n] + 1) % ((N - 1) * 100000000 + 1) end end;`;
  const ui = await open({ source, options: { deadlock: "off", reduce: "none" } });
  await ui.check();
  await ui.press("Prove for every N");
  await ui.shows(/searching N = 2 for a violation/);
  await ui.press("Stop");
  await ui.shows(/Incomplete: not proved for every N, as the check was stopped/, ui.status);
});
