import type { ClusterEngine, ColumnType } from "../../engine/engine.js";
import { needsConverting, type SharedFile } from "./files.js";
import { FLAW, flaw, NEXT_PLACE, ORIGIN, PATH, type Records, TEXT } from "./records.js";

const DELIMITERS = [",", ";", "\t", "|"];
const STRING: ColumnType = { name: "STRING", kind: "text" };

/** A column takes the first of these that fits every value. Leading zeros and very long digits mark a code, not a number. */
const TYPES: { type: ColumnType; pattern: string }[] = [
  { type: { name: "BIGINT", kind: "number" }, pattern: "-?(0|[1-9]\\d{0,17}|[1-8]\\d{18})" },
  {
    type: { name: "DOUBLE", kind: "number" },
    pattern: "(?!-?\\d{16,} *$)[-+]?((0|[1-9]\\d*)(\\.\\d*)?|\\.\\d+)([eE][-+]?\\d+)?",
  },
  { type: { name: "BOOLEAN", kind: "boolean" }, pattern: "(?i)true|false" },
];

export async function readCsv(
  files: SharedFile[],
  head: string[],
  givenDelimiter: string | undefined,
  engine: ClusterEngine,
): Promise<Records> {
  const { sql } = engine;
  const locations = files.map(({ location }) => location);
  const delimiter = givenDelimiter ?? delimiterOf(head);
  checkHeader(head, delimiter, files[0].name);

  // A quoted line break forbids cutting a file into blocks, so it is allowed for only where there may be one.
  const lines = await engine.load({ format: "text", locations, select: ["value", ...ORIGIN] });
  const [survey] = await engine.rows(
    `SELECT bool_or((octet_length(value) - octet_length(replace(value, '"'))) % 2 = 1) AS spans, ` +
      `min(CASE WHEN NOT is_valid_utf8(value) THEN ${PATH} END) AS foreign FROM ${lines}`,
  );
  if (survey.foreign)
    throw needsConverting(String(survey.foreign).replace(/^file:\/*/, "/"), "is in another encoding than UTF-8");
  const options = {
    header: "true",
    sep: delimiter.replaceAll("\\", "\\\\"),
    escape: '"',
    multiLine: String(survey.spans),
  };
  const header = await engine.columns(
    `SELECT * FROM ${await engine.load({ format: "csv", locations: locations.slice(0, 1), options })}`,
  );
  const texts = header.map(({ name }) => sql.identifier(name));
  const source = await engine.load({
    format: "csv",
    locations,
    // Unenforced, the schema is compared with each file's header, where Spark would otherwise match columns by position.
    options: { ...options, columnNameOfCorruptRecord: TEXT, enforceSchema: String(files.length === 1) },
    schema: [...texts, TEXT].map((name) => `${name} STRING`).join(", "),
    select: ["*", ...ORIGIN],
  });
  const relation = await engine.materialize(
    `SELECT *, ${NEXT_PLACE}, CASE WHEN ${TEXT} IS NOT NULL THEN ${flaw("fields")} END AS ${FLAW} FROM ${source}`,
  );

  const kindsOf = (text: string): string => {
    const cases = TYPES.map(
      ({ pattern }, at) => `WHEN ${text} RLIKE ${sql.text(`^ *(${pattern}) *$`)} THEN ${1 << at}`,
    );
    return `bit_or(CASE WHEN coalesce(trim(${text}), '') = '' THEN 0 ${cases.join(" ")} ELSE ${1 << TYPES.length} END)`;
  };
  const [{ kinds }] = await engine.rows(
    `SELECT array(${texts.map(kindsOf).join(", ")}) AS kinds FROM ${relation} WHERE ${FLAW} IS NULL`,
  );
  return {
    relation,
    columns: header.map(({ name }, at) => {
      const type = typeFor((kinds as number[])[at]);
      return { name, type, value: type === STRING ? texts[at] : `try_cast(trim(${texts[at]}) AS ${type.name})` };
    }),
  };
}

/** `kinds` has a bit for each of TYPES that some value took, and a higher one for text. */
function typeFor(kinds: number): ColumnType {
  const [whole, decimal, truth] = TYPES.map(({ type }) => type);
  return { 1: whole, 2: decimal, 3: decimal, 4: truth }[kinds] ?? STRING;
}

const fieldsOf = (line: string, delimiter: string): string[] => line.replace(/"[^"]*"/g, '""').split(delimiter);

/** The one that cuts the most lines into as many fields as the first, and then into the most fields. */
function delimiterOf(head: string[]): string {
  const scores = DELIMITERS.map((delimiter) => {
    const widths = head.map((line) => fieldsOf(line, delimiter).length);
    return widths[0] > 1 ? widths.filter((width) => width === widths[0]).length + widths[0] / 1e6 : 0;
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))];
}

function checkHeader(head: string[], delimiter: string, name: string): void {
  const [header, ...rows] = head.map((line) => fieldsOf(line, delimiter));
  const isNumber = (field: string): boolean => /^\s*[-+]?\d+([.,]\d+)?\s*$/.test(field);
  const hasValues = header.every(isNumber) || header.some((field) => isNumber(field) && /[.,]/.test(field));
  const widest = DELIMITERS.some((other) =>
    head.slice(1).every((line) => fieldsOf(line, other).length > header.length),
  );
  if (hasValues || /^sep=/i.test(head[0]) || (rows.length > 0 && header.length === 1 && widest)) {
    throw needsConverting(name, "is CSV that does not start with its column names");
  }
  if (
    rows.filter((row) => row.length !== header.length).length > Math.max(2, rows.length * 0.75) &&
    !/"/.test(head.join())
  ) {
    throw needsConverting(name, "is CSV whose first line does not match the lines after it");
  }
}
