import type { Dialect } from "../engine/dialect.js";
import type { ColumnType } from "../engine/engine.js";
import { usageError } from "../errors.js";
import { didYouMean } from "../suggest.js";
import type { Table } from "./table.js";

export interface FoundColumn {
  name: string;
  type: ColumnType;
  /** SQL for its value. */
  expression: string;
}

/** The column that a user named. An unknown one is a usage error that lists the real ones. */
export function findColumn(table: Table, name: string, sql: Dialect): FoundColumn {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column) return { ...column, expression: sql.identifier(name) };
  const names = table.columns.map((candidate) => candidate.name);
  throw usageError(`${table.name}: no column "${name}". It has: ${names.join(", ")}.${didYouMean(name, names)}`);
}

/** SQL for the text that names a row to a person, such as a station's name; null when no column does. */
export function findRowName(table: Table, sql: Dialect): string | null {
  const column = table.columns.find(({ name, type }) => type.kind === "text" && /name/i.test(name));
  return column ? sql.identifier(column.name) : null;
}

/** A select list of the table's columns, renamed where one would collide with a column that the job adds. */
export function columnsBeside(table: Table, added: string[], sql: Dialect): string[] {
  const taken = new Set([...added, ...table.columns.map(({ name }) => name)].map((name) => name.toLowerCase()));
  return table.columns.map(({ name }) => {
    if (!added.some((other) => other.toLowerCase() === name.toLowerCase())) return sql.identifier(name);
    let renamed = `${name}_input`;
    while (taken.has(renamed.toLowerCase())) renamed += "_input";
    return `${sql.identifier(name)} AS ${sql.identifier(renamed)}`;
  });
}
