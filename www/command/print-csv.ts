// Tables on standard output.

import { BYTE_ORDER_MARK, type CsvCell, toCsv } from "../text/csv";
import { inert } from "./terminal";

/** A spreadsheet cuts or refuses a very long cell. */
const LONGEST_CELL = 32_000;

export function printCsv(rows: CsvCell[][], { isStart = false } = {}): void {
  const tame = (cell: CsvCell) => (typeof cell === "string" ? inert(cell).slice(0, LONGEST_CELL) : cell);
  process.stdout.write((isStart ? BYTE_ORDER_MARK : "") + toCsv(rows.map((row) => row.map(tame))));
}
