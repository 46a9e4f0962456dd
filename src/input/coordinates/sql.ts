import type { Dialect } from "../../engine/dialect.js";
import { columnOf, textSql } from "../columns.js";
import { MINUS_SIGNS, matchesSql, numberSql } from "../numbers.js";
import type { Axis } from "./names.js";
import { type Pair, placeOf, RANGES, TEXT_FORMS } from "./pairs.js";

/** SQL for one number of a row: its DOUBLE value, and the text that it was read from. */
export interface Reading {
  value: string;
  text: string;
}

const firstOf = (choices: string[]): string => (choices.length > 1 ? `coalesce(${choices.join(", ")})` : choices[0]);

/** One axis, from the first of the pairs that has it. */
export function readAxis(pairs: Pair[], axis: Axis, sql: Dialect): Reading {
  return {
    value: firstOf(pairs.map((pair) => axisSql(pair, axis, sql))),
    text: firstOf(pairs.map((pair) => textSql(columnOf(pair[axis], sql), sql))),
  };
}

export function axisSql(pair: Pair, axis: Axis, sql: Dialect): string {
  const column = columnOf(pair[axis], sql);
  if (pair.form === "fields") return numberSql(column, sql, "degrees");
  if (column.type.kind === "list") {
    const item = sql.item(column.expression, placeOf(axis, pair.order));
    return numberSql({ expression: item, type: column.type.item }, sql, "degrees");
  }
  const text = textSql(column, sql);
  const cases = TEXT_FORMS.map(({ pattern, order = pair.order }) => {
    const number = `regexp_extract(${text}, ${sql.text(pattern)}, ${placeOf(axis, order) + 1})`;
    return `WHEN ${matchesSql(text, pattern, sql)} THEN ${number}`;
  });
  return capturedSql(`CASE ${cases.join(" ")} END`, sql);
}

/** The patterns let through only digits, so their minus, comma and degree sign are all that is left to change. */
const capturedSql = (text: string, sql: Dialect): string =>
  `try_cast(translate(${text}, ${sql.text(`,${MINUS_SIGNS}°`)}, ${sql.text(`.${"-".repeat(MINUS_SIGNS.length)}`)}) AS DOUBLE)`;

/** NULL where either is. Both engines sort NaN above every number, so it is out of range. */
export const inRangeSql = (latitude: string, longitude: string): string =>
  `(abs(${latitude}) <= ${RANGES.latitude} AND abs(${longitude}) <= ${RANGES.longitude})`;
