import { INPUT_OPTIONS } from "./input.js";
import type { OptionTable } from "./option.js";
import { outputFile } from "./output.js";
import { topOption } from "./top.js";

export const WORDCOUNT_OPTIONS = {
  top: topOption("words"),
  output: { type: outputFile, help: "also save every word's count to this .parquet, .csv or .jsonl file" },
  encoding: INPUT_OPTIONS.encoding,
  master: INPUT_OPTIONS.master,
} satisfies OptionTable;
