// Tables for spreadsheets.

export type CsvCell = string | number | null | undefined;

function field(cell: CsvCell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet would run text that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Comma-separated values in which text stays text. */
export function toCsv(rows: CsvCell[][]): string {
  return rows.map((row) => `${row.map(field).join(",")}\r\n`).join("");
}

/** Without this at the start of a file, Excel misreads names with accents. */
export const BYTE_ORDER_MARK = "\ufeff";
