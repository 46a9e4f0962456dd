import { distance } from "fastest-levenshtein";

/** ` Did you mean "latitude"?` when one of the choices is a likely spelling of the word, or else nothing. */
export function didYouMean(word: string, choices: readonly string[]): string {
  const [best] = choices
    .map((choice) => ({ choice, edits: distance(word.toLowerCase(), choice.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= Math.max(1, word.length / 3) ? ` Did you mean "${best.choice}"?` : "";
}
