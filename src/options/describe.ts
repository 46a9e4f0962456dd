import { INPUT_OPTIONS } from "./input.js";
import type { OptionTable } from "./option.js";
import { wholeNumber } from "./types.js";

export const DESCRIBE_OPTIONS = {
  head: { type: wholeNumber(0), fallback: "5", help: "first rows to show" },
  ...INPUT_OPTIONS,
} satisfies OptionTable;
