// DuckDB alone, guessing types from a sample as it does by default: JSON Lines to Parquet.
import { DuckDBInstance } from "@duckdb/node-api";

const connection = await (await DuckDBInstance.create()).connect();
const result = await connection.runAndReadAll("COPY (FROM read_json($1)) TO 'data.parquet'", [process.argv[2]]);
console.log(JSON.stringify({ rows: Number(result.getRows()[0][0]) }));
