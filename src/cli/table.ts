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

type Cells = (Value | undefined)[];

/** Widths and alignment taken from some rows, for a table that is printed a page at a time. */
export function tableLayout(header: string[], sample: Cells[]): { head: string; line(row: Cells): string } {
  const cells = sample.map((row) => row.map(formatCell));
  const titles = header.map(printable);
  const layout = titles.map((title, at) => ({
    width: cells.reduce((widest, row) => Math.max(widest, row[at].length), title.length),
    numeric: cells.every((row) => NUMBER_LIKE.test(row[at])),
  }));
  const join = (row: string[]): string =>
    layout
      .map(({ width, numeric }, at) => (numeric ? row[at].padStart(width) : row[at].padEnd(width)))
      .join("  ")
      .trimEnd();
  return {
    head: `${join(titles)}\n${join(layout.map(({ width }) => "-".repeat(width)))}`,
    line: (row) => join(row.map(formatCell)),
  };
}

/** Lays rows out under a header, with numbers to the right and text to the left. */
export function formatTable(header: string[], rows: Cells[]): string {
  const { head, line } = tableLayout(header, rows);
  return [head, ...rows.map(line)].join("\n");
}
