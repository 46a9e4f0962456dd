import type { OptionTable, Parsed } from "./option.js";
import { text } from "./types.js";

/** What every job that reads a table accepts. */
export interface InputOptions {
  /** Paths, `s3://` or `https://` locations. */
  inputs: string | string[];
  /** `sc://host:15002` runs the job on Spark. */
  master?: string;
}

export const INPUT_OPTIONS = {
  master: { type: text("url"), help: "run on Spark through sc://host:15002, in place of the embedded engine" },
} satisfies OptionTable;

export type InputSettings = Parsed<typeof INPUT_OPTIONS> & { inputs: string[] };
