import { INPUT_OPTIONS } from "./input.js";
import { listFile, topOption } from "./listing.js";
import type { OptionTable } from "./option.js";

export const WORDCOUNT_OPTIONS = {
  top: topOption("words"),
  output: { type: listFile, help: "also save every word's count to this .parquet, .csv or .jsonl file" },
  encoding: INPUT_OPTIONS.encoding,
  master: INPUT_OPTIONS.master,
} satisfies OptionTable;
