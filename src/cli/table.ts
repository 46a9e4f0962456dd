import type { Value } from "../engine/engine.js";

/** A number for a person: whole ones in full, others to `digits` significant digits. */
export function formatNumber(value: number, digits = 8): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  return String(Number(value.toPrecision(digits)));
}

/** Text from a file, made safe for a terminal: control characters are shown, not obeyed. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (control) =>
    control === "\n" ? "\\n" : control === "\t" ? "\\t" : `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );

function formatCell(value: Value | undefined): string {
  if (value === null || value === undefined) return "-";
  if (typeof value === "number") return formatNumber(value);
  return printable(typeof value === "object" ? JSON.stringify(value) : String(value));
}

const NUMBER_LIKE = /^(-|[-+]?[\d,.]+(e[-+]?\d+)?( ?(%|m|km))?)$/;

/** Lays rows out under a header, with numbers to the right and text to the left. */
export function formatTable(header: string[], rows: (Value | undefined)[][]): string {
  const cells = rows.map((row) => row.map(formatCell));
  const titles = header.map(printable);
  const layout = titles.map((title, at) => ({
    width: cells.reduce((widest, row) => Math.max(widest, row[at].length), title.length),
    numeric: cells.every((row) => NUMBER_LIKE.test(row[at])),
  }));
  const line = (row: string[]): string =>
    layout
      .map(({ width, numeric }, at) => (numeric ? row[at].padStart(width) : row[at].padEnd(width)))
      .join("  ")
      .trimEnd();
  return [titles, layout.map(({ width }) => "-".repeat(width)), ...cells].map(line).join("\n");
}
