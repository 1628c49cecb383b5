// Keeps demos that run by themselves from all starting at once.

const MOST_AT_ONCE = 2;

const waiting: (() => void)[] = [];
let running = 0;

/** Runs `task` when few enough others are running. */
export async function inTurn(task: () => Promise<unknown>): Promise<void> {
  if (running < MOST_AT_ONCE) running++;
  else await new Promise<void>((wake) => waiting.push(wake));
  try {
    await task();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}
