import type { Dialect } from "../engine/dialect.js";
import type { Column, Row } from "../engine/engine.js";

// Rows become JSON inside the engine, where a 19-digit number keeps its digits.

/** SQL for a row as the text of a JSON object. */
export function objectSql(columns: Column[], sql: Dialect): string {
  const names = columns.map(({ name }) => sql.identifier(name));
  return sql.pick({
    duckdb: `CAST(to_json(struct_pack(${names.map((name) => `${name} := ${name}`).join(", ")})) AS VARCHAR)`,
    spark: `to_json(struct(${names.join(", ")}), map('ignoreNullFields', 'false'))`,
  });
}

/** DuckDB writes NaN and Infinity bare, which no JSON reader takes. They become text, as Spark writes them. */
export function strictJson(text: Row[string]): string {
  const json = String(text);
  if (!/NaN|Infinity/.test(json)) return json;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(NaN|-?Infinity)/g, (token, bare) => (bare ? `"${bare}"` : token));
}

/** The text of a JSON array, a batch of rows at a time. Nothing is given out until the query has begun to answer. */
export async function* jsonArray(
  batches: AsyncIterable<Row[]>,
  itemOf: (row: Row) => string,
  [open, close] = ["[", "]"],
): AsyncIterable<string> {
  let isFirst = true;
  for await (const rows of batches) {
    if (rows.length === 0) continue;
    yield `${isFirst ? open : ","}\n${rows.map(itemOf).join(",\n")}`;
    isFirst = false;
  }
  yield `${isFirst ? open : "\n"}${close}\n`;
}
