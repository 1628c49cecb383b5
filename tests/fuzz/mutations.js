// Seeded damage to a text.

/** What the formats give a meaning to, and what editors add unasked. */
const PIECES = [
  ...["```", "````", "~~~", "```murphi\n", "```promela\n", "\n## Goals\n", "\n## Model\n", "\n## Hint\n", "\n# "],
  ...["\n## Variant: x\n", "\n- ", "\n  - ", ": ", "\n--! locked\n", "\n//! editable\n", "\n@@\n", "\n+", "\n-"],
  ...["/*", "*/", "--", "//", "#", '"', "“", "”", "`", "'", "\\", "(", ")", "[", "]", "{", "}", ",", "∀", "end"],
  ...["\n", "\r", "\f", "\t", " ", "\u00a0", "\u200b", "\u2028", "\ufeff", "\0", "\ud800", "__proto__", "constructor"],
  ...[
    "<img src=x onerror=y>",
    "[a](javascript:b)",
    "![a](data:image/png;base64,AA)",
    "<http://a>",
    "&lt;",
    "|a|\n|-|\n",
  ],
  ...["#hand-in-v1=", "#v1=", "-v2=", "unweave-submission"],
];

const ODD_VALUES = [
  "null",
  "-1",
  "1e999",
  "0.5",
  '""',
  "true",
  "[]",
  "[null]",
  "{}",
  '{"toString":1}',
  '{"__proto__":[]}',
];

/** @returns A function that gives a whole number below its argument. */
export function seeded(seed) {
  return (limit) => (seed = (seed * 48271) % 2147483647) % limit;
}

export function mutate(text, other, below) {
  const pick = (items) => items[below(items.length)];
  const at = below(text.length + 1);
  const splice = (insert, length = 0, from = at) => text.slice(0, from) + insert + text.slice(from + length);
  const replaceMatch = (pattern, insert) => {
    const matches = [...text.matchAll(pattern)];
    const match = matches.length > 0 && pick(matches);
    return match ? splice(insert(match[0]), match[0].length, match.index) : text;
  };
  return pick([
    () => splice(pick(PIECES)),
    () => splice(pick(PIECES), below(20)),
    () => splice("", below(200)),
    () => splice(pick(PIECES).repeat(below(100))),
    () => splice(other.slice(below(other.length + 1)).slice(0, below(200))),
    () => replaceMatch(/.*\n/g, (line) => pick(["", line + line, `${pick(other.split("\n"))}\n${line}`])),
    () => replaceMatch(/^|$|(?<=: )/gm, () => pick(PIECES)),
    () => replaceMatch(/(?<=":\s?)("[^"]*"|[\w.]+|\[[^[\]]*\]|\{[^{}]*\})/g, () => pick(ODD_VALUES)),
  ])();
}
