import type { ValueType } from "./option.js";

const FORMATS = ["parquet", "csv", "jsonl", "geojson"] as const;

export type OutputFormat = (typeof FORMATS)[number];

export function formatOf(location: string): OutputFormat | undefined {
  const name = location.toLowerCase().replace(/\/+$/, "");
  return FORMATS.find((format) => name.endsWith(`.${format}`));
}

/** A file to write a result to, whose extension picks the format. */
export const outputFile: ValueType<string> = {
  expected: "a path or s3:// location that ends in .parquet, .csv, .jsonl or .geojson",
  placeholder: "file",
  parse: (value) => (typeof value === "string" && formatOf(value) && !/^https?:\/\//i.test(value) ? value : undefined),
  // CITYBIKE_OUTPUT usually names the folder that `train` saves to, which is no file to write a result to.
  ignoresVariable: (value) => !formatOf(value),
};
