// Colours, the progress line, and text that must not act on the terminal.

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Colour = keyof typeof CODES;

/** Shows control characters, other than line ends and tabs, as escapes. All text from a model goes through this. */
export function inertLines(text: string): string {
  const active = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;
  return text.replace(active, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The same on one line, so that a name cannot pass for a line of the report. */
export function inert(text: string): string {
  return inertLines(text).replaceAll("\n", "\\n");
}

/** Inert text, in colour if it goes to a terminal. */
export function paint(colour: Colour, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const isPlain = !stream.isTTY || process.env.NO_COLOR || process.env.TERM === "dumb";
  return isPlain ? inert(text) : `\x1b[${CODES[colour]}m${inert(text)}\x1b[0m`;
}

export function printError(message: string): void {
  console.error(`${paint("red", "error:", process.stderr)} ${inert(message)}`);
}

/** Prints groups of lines that are inert already, with an empty line between them. */
export function printSections(sections: string[][]): void {
  const paragraphs = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  process.stdout.write(`${paragraphs.join("\n\n")}\n`);
}

/** JSON leaves some control characters as they are. Their escapes mean the same. */
export function printJson(value: unknown): void {
  process.stdout.write(`${inert(JSON.stringify(value))}\n`);
}

/** A line on standard error that is rewritten in place, if that is a terminal. */
export class StatusLine {
  #isShown = false;
  #midLine = false;

  show(text: string): void {
    if (!process.stderr.isTTY || this.#midLine) return;
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.#isShown = true;
  }

  /** Writes text that stays. */
  print(text: string): void {
    this.#erase();
    process.stderr.write(inertLines(text));
    this.#midLine = !text.endsWith("\n");
  }

  close(): void {
    this.#erase();
    if (this.#midLine) this.print("\n");
  }

  #erase() {
    if (this.#isShown) process.stderr.write("\r\x1b[K");
    this.#isShown = false;
  }
}
