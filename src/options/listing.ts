import type { Option, ValueType } from "./option.js";
import { formatOf, outputFile } from "./output.js";
import { wholeNumber } from "./types.js";

/** How much of a long list a person is shown. A program, which asks for JSON, gets all of it. */
export const USUAL_TOP = 20;

export const topOption = (things: string): Option<number> => ({
  type: wholeNumber(1),
  help: `how many ${things} to show (default: ${USUAL_TOP}, or all with --json)`,
});

/** A file for a list that has no coordinates, and so cannot be GeoJSON. */
export const listFile: ValueType<string> = {
  ...outputFile,
  expected: "a path or s3:// location that ends in .parquet, .csv or .jsonl",
  parse: (value) => (formatOf(String(value)) === "geojson" ? undefined : outputFile.parse(value)),
};
