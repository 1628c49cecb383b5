// The list of goals in an exercise file: `- kind: subject`, each with indented `- setting: value` lines under it.

import { parseConstants } from "../text/constants";
import { suggestion, suggestionOrChoices } from "../text/suggestion";
import { type Goal, GOAL_KINDS, type GoalKind, listedWords, rulePair, type Setting, SETTINGS } from "./exercise";
import { type Line, mistake } from "./sections";

const LONGEST_LINE = 2000;

function known<Name extends string>(line: Line, name: string, what: string, names: Name[]): Name {
  const found = names.find((each) => each === name.toLowerCase());
  if (found) return found;
  throw mistake(line, `there is no ${what} “${name}”.${suggestionOrChoices(name, names)}`);
}

/** Backticks may keep Markdown viewers off a value, and a name may have its quotes. */
function unwrapped(value: string): string {
  const [, code, name] = /^`([^`]*)`$|^["“]([^"“”]*)["”]$/.exec(value) ?? [];
  const inner = code ?? name;
  return inner === undefined ? value : unwrapped(inner.trim());
}

function readEntry(line: Line): [name: string, value: string] {
  if (line.text.length > LONGEST_LINE) throw mistake(line, `a goal's line has at most ${LONGEST_LINE} characters`);
  const [name = "", ...rest] = line.text
    .replace(/\s+/g, " ")
    .replace(/^ ?[-*] /, "")
    .split(":");
  return [name.trim(), unwrapped(rest.join(":").trim())];
}

function readGoal(line: Line, variants: string[]): Goal {
  const [name, subject] = readEntry(line);
  const kind = known(line, name, "goal", Object.keys(GOAL_KINDS) as GoalKind[]);
  const wanted = GOAL_KINDS[kind].subject;
  if (!wanted && subject) throw mistake(line, `${kind} takes nothing after it`);
  const isMalformed =
    (kind === "states" && !/^\d{1,12}$/.test(subject)) ||
    (kind === "independent" && !rulePair(subject)) ||
    (kind === "avoids" && (listedWords(subject).length === 0 || listedWords(subject).some((word) => /\W/.test(word))));
  if (wanted && (!subject || isMalformed)) throw mistake(line, `after “${kind}:”, write ${wanted}`);
  // To the checker, this name means that no property is to be checked.
  if (kind === "holds" && subject === "none") throw mistake(line, "a property cannot be called none");
  if (kind === "catches" && !variants.includes(subject)) {
    throw mistake(line, `there is no section “## Variant: ${subject}”.${suggestion(subject, variants)}`);
  }
  return { kind, subject, settings: {} };
}

function readSetting(line: Line, { kind, settings }: Goal) {
  const [name, value] = readEntry(line);
  const setting = known(line, name, "setting", Object.keys(SETTINGS) as Setting[]);
  if (setting in settings) throw mistake(line, `this goal sets ${setting} twice`);
  if (!value) throw mistake(line, `${setting} needs a value`);
  if (!GOAL_KINDS[kind].settings.includes(setting)) throw mistake(line, `${setting} does not apply to ${kind}`);
  if (setting === "const" && !parseConstants(value)) throw mistake(line, "write constants as N=3, M=2");
  const choices: string[] = SETTINGS[setting];
  settings[setting] = choices.length > 0 ? known(line, value, `${setting} value`, choices) : value;
}

/** @param variants The names of the exercise's variants. */
export function readGoals(lines: Line[], variants: string[]): Goal[] {
  const goals: Goal[] = [];
  for (const line of lines.filter(({ text }) => text.trim() !== "")) {
    const last = goals.at(-1);
    if (/^[-*]\s/.test(line.text)) goals.push(readGoal(line, variants));
    else if (last && /^\s/.test(line.text)) readSetting(line, last);
    else throw mistake(line, "a goal starts with “- ”, and its settings are indented under it");
  }
  return goals;
}

export function writeGoals(goals: Goal[]): string {
  const lines = goals.flatMap(({ kind, subject, settings }) => [
    GOAL_KINDS[kind].subject
      ? `- ${kind}: ${kind === "reachable" && !subject.includes("`") ? `\`${subject}\`` : subject}`
      : `- ${kind}`,
    ...Object.entries(settings).flatMap(([name, value]) => (value ? `  - ${name}: ${value}` : [])),
  ]);
  return lines.join("\n");
}
