// Stored work must open for ever, so the files in fixtures/ never change.

import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { Drafts } from "../www/formats/drafts";
import { packLink, unpackLink } from "../www/formats/link";
import { LARGEST_UNPACKED, pack } from "../www/formats/packing";
import { FormatError } from "../www/formats/reading";
import { readTraceFile } from "../www/formats/trace-file";
import { toCsv } from "../www/text/csv";
import { numbering } from "../www/text/steps";
import { LATCH } from "./samples.js";
import { fixture } from "./support/files.js";

const WORK = { name: "counter.m", options: { constants: { LIMIT: "5" }, reduce: "none" }, watches: ["count * 2"] };

function storageOf(entries = []) {
  const map = new Map(entries);
  const storage = {
    get length() {
      return map.size;
    },
    key: (index) => [...map.keys()][index],
    getItem: (key) => map.get(key) ?? null,
    setItem: (key, value) => map.set(key, value),
  };
  return () => storage;
}

test("version 1 of a link, a trace file and a draft can be read", async () => {
  const link = await unpackLink(fixture("link-v1.txt").trim());
  const file = readTraceFile(fixture("trace-v1.json"));
  const [draft] = new Drafts(storageOf([["unweave.draft.1", fixture("draft-v1.json")]])).list();
  for (const work of [link.work, file.model, draft.work]) expect(work).toMatchObject(WORK);
  for (const { path } of [link, file]) expect(path.steps.map(({ rule }) => rule)).toEqual(["up", "up", "up", "up"]);
});

test("a link remembers what was on show, and opens without what makes no sense", async () => {
  const { work, path, showing } = await unpackLink(fixture("link-v1-showing.txt").trim());
  expect(work).toMatchObject(WORK);
  expect(showing).toEqual({
    tab: "Explore",
    view: "table",
    step: 2,
    explored: { ...path, steps: path.steps.slice(3) },
  });
  const odd = await packLink({ work, showing: { tab: 1, view: "__proto__", step: -1, explored: "here" } });
  expect((await unpackLink(odd)).showing).toEqual({});
});

test("version 2 of each has all the files, and is written only for several", async () => {
  const link = await unpackLink(fixture("link-v2.txt").trim());
  const file = readTraceFile(fixture("trace-v2.json"));
  const [draft] = new Drafts(storageOf([["unweave.draft.1", fixture("draft-v2.json")]])).list();
  for (const { name, source, files } of [link.work, file.model, draft.work]) {
    expect({ [name]: source, ...files }).toEqual(LATCH);
  }
  expect(link.path).toEqual(file.path);
  expect(await packLink(link)).toMatch(/^#v2=/);
  expect(await packLink({ work: { ...link.work, files: {} } })).toMatch(/^#v1=/);
});

test("no link is made that Firefox would refuse, but one from before is read", async () => {
  const noise = createHash("shake256", { outputLength: 800_000 }).digest("base64");
  const work = { ...WORK, source: noise };
  await expect(packLink({ work })).rejects.toThrow("too large for a link");
  const link = `#v1=${await pack(JSON.stringify(work))}`;
  expect(link.length).toBeGreaterThan(2 ** 20);
  expect((await unpackLink(link)).work.source).toBe(noise);
});

test("a link keeps any text", async () => {
  const work = { name: "é.pml", source: "🧵\0\r\n“x”", options: { language: "promela" }, watches: [] };
  expect((await unpackLink(await packLink({ work }))).work).toMatchObject(work);
});

test("a link cannot set what is the library's own, or what cannot be saved", async () => {
  const link = await pack(
    '{ "source": "", "options": { "signal": 1, "onProgress": "x", "time": 1e999, "reduce": "none" } }',
  );
  const { options } = (await unpackLink(`#v1=${link}`)).work;
  expect(options).toEqual({ reduce: "none", language: "murphi", constants: {}, properties: [] });
});

test("no change to a character of a link, and no cut, goes unnoticed", async () => {
  const link = fixture("link-v1.txt").trim();
  const whole = await unpackLink(link);
  for (let at = 4; at < link.length; at++) {
    const changed = link.slice(0, at) + (link[at] === "A" ? "B" : "A") + link.slice(at + 1);
    for (const damaged of [changed, link.slice(0, at)]) {
      const result = await unpackLink(damaged).catch((error) => error);
      // The last character has spare bits.
      if (!(result instanceof FormatError)) expect(result).toEqual(whole);
    }
  }
});

test("a link that unpacks to too much, or is from a newer version, says so", async () => {
  const huge = deflateSync(Buffer.alloc(LARGEST_UNPACKED + 1)).toString("base64url");
  await expect(unpackLink(`#v1=${huge}`)).rejects.toThrow("more than 16 MiB");
  await expect(unpackLink("#v3=AAAA")).rejects.toThrow("newer");
});

test("whatever stands in a link or a trace file, it is read or refused", async () => {
  const odd = [null, 7, -1.5, "text", true, [], [null], {}, { toString: 1 }, [{ name: { toString: 1 } }]];
  function* variants(value) {
    yield* odd;
    for (const [key, part] of typeof value === "object" && value ? Object.entries(value) : []) {
      for (const variant of variants(part)) yield Object.assign(structuredClone(value), { [key]: variant });
    }
  }
  const file = JSON.parse(fixture("trace-v1.json"));
  const step = { rule: "up", parameters: [{ name: "i", value: "1" }], instance: 0 };
  const trace = { startRule: step, steps: [step], loopStart: 0 };
  const refusals = [];
  for (const variant of variants({ ...file.model, files: { "a.h": "" }, trace })) {
    await unpackLink(`#v1=${await pack(JSON.stringify(variant))}`).catch((error) => refusals.push(error));
  }
  for (const variant of variants({ ...file, violation: null, trace })) {
    await (async () => readTraceFile(JSON.stringify(variant)))().catch((error) => refusals.push(error));
  }
  expect(refusals.length).toBeGreaterThan(50);
  expect(refusals.filter((error) => !(error instanceof FormatError))).toEqual([]);
});

test("a trace whose middle is left out is numbered by its firings, and is not replayed", () => {
  const trace = { steps: [{ rule: "a" }, { rule: "(10 steps left out)", omitted: 10 }, { rule: "b" }] };
  expect([0, 1, 2, 3, undefined].map(numbering(trace))).toEqual([0, 1, 11, 12, 12]);
  expect(() => readTraceFile(JSON.stringify({ trace }))).toThrow("left out");
});

test("two writers of one draft both keep their work", () => {
  const drafts = new Drafts(storageOf([["unweave.draft.junk", "{"]]));
  const work = (source) => ({ ...WORK, source });
  const common = drafts.save(work("start"));
  const first = drafts.save(work("first"), common);
  drafts.save(work("second"), common);
  drafts.save(work("first again"), first);
  expect(
    drafts
      .list()
      .map((draft) => draft.work.source)
      .sort(),
  ).toEqual(["first again", "second"]);
});

test("CSV keeps text from becoming a formula or a second cell", () => {
  expect(toCsv([["=1+1", 'a,"b"', -2, null, " @x"]])).toBe(`'=1+1,"a,""b""",-2,,' @x\r\n`);
});
