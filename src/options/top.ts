import type { Option } from "./option.js";
import { wholeNumber } from "./types.js";

/** How much of a long list a person is shown. A program, which asks for JSON, gets all of it. */
export const USUAL_TOP = 20;

export const topOption = (things: string): Option<number> => ({
  type: wholeNumber(1),
  help: `how many ${things} to show (default: ${USUAL_TOP}, or all with --json)`,
});
