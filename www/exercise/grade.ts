// A judgement as it goes into a table of grades: without the traces, which would not fit in memory for a class.

import { describeGoal, type Exercise } from "./exercise";
import type { Outcome } from "./goals";
import type { Judgement } from "./judge";

export interface Grade {
  result: Outcome["status"];
  /** How many goals are met. */
  passed: number;
  goals: { goal: string; status: Outcome["status"]; message: string }[];
  /** What went wrong first. */
  feedback: string;
}

export function gradeOf(exercise: Exercise, { outcomes, refusal }: Judgement): Grade {
  const names = exercise.goals.map(describeGoal);
  const goals = outcomes.map(({ status, message }, index) => ({ goal: names[index] ?? "", status, message }));
  const worst = goals.find(({ status }) => status === "failed") ?? goals.find(({ status }) => status === "undecided");
  return {
    result: worst?.status ?? "passed",
    passed: goals.filter(({ status }) => status === "passed").length,
    goals,
    feedback: refusal?.message ?? (worst ? `${worst.goal}: ${worst.message}` : ""),
  };
}
