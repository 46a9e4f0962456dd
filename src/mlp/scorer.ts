import type { Dialect } from "../engine/dialect.js";
import type { Scorer } from "../engine/engine.js";
import { type Classifier, classifyColumns, type Label } from "./classifier.js";

export const CLASS_COLUMN = "citybike_class";
export const PROBABILITY_COLUMN = "citybike_probability";

/** Scores feature values with CLASS_COLUMN and PROBABILITY_COLUMN, both NULL where a feature is. */
export function classifierScorer(model: Classifier): Scorer {
  return {
    outputs: [CLASS_COLUMN, PROBABILITY_COLUMN],
    apply(inputs) {
      const { classes, probabilities } = classifyColumns(model, inputs);
      return [classes, probabilities];
    },
    steps: (sql, inputs) => stepsOf(model, sql, inputs),
  };
}

/** Added in halves, since an engine's parser recurses once for each term of a flat sum. */
function sumOf(terms: string[]): string {
  const half = terms.length >> 1;
  return half === 0 ? terms[0] : `(${sumOf(terms.slice(0, half))} + ${sumOf(terms.slice(half))})`;
}

function stepsOf({ scaling, layers, weights }: Classifier, sql: Dialect, inputs: string[]): Record<string, string>[] {
  const units = layers.map((size, layer) => Array.from({ length: size }, (_, at) => `citybike_unit_${layer}_${at}`));
  const values = [inputs.map((x, at) => `(${x} - ${sql.number(scaling.mean[at])}) / ${sql.number(scaling.scale[at])}`)];
  for (let layer = 1, start = 0; layer < layers.length; start += (layers[layer - 1] + 1) * layers[layer++]) {
    const weight = (input: number, output: number): string =>
      sql.number(weights[start + input * layers[layer] + output]);
    const sums = units[layer].map((_, output) =>
      sumOf([
        weight(layers[layer - 1], output),
        ...units[layer - 1].map((unit, at) => `${weight(at, output)} * ${unit}`),
      ]),
    );
    values.push(layer < layers.length - 1 ? sums.map((sum) => `1 / (1 + exp(-${sum}))`) : sums);
  }
  const scores = units[layers.length - 1];
  const firstHighest = scores.map((score, at) => `WHEN ${score} THEN ${at}`).join(" ");
  return [
    ...units.map((names, layer) => Object.fromEntries(names.map((name, at) => [name, values[layer][at]]))),
    { citybike_top: `greatest(${scores.join(", ")})` },
    {
      [CLASS_COLUMN]: `CAST(CASE citybike_top ${firstHighest} END AS DOUBLE)`,
      [PROBABILITY_COLUMN]: `1 / ${sumOf(scores.map((score) => `exp(${score} - citybike_top)`))}`,
    },
  ];
}

/** SQL for the original label, in its own type, of the class in CLASS_COLUMN; NULL where that is. */
export function predictedLabelSql({ labels, labelType }: Classifier, sql: Dialect): string {
  const isWide = (label: Label): boolean => BigInt.asIntN(64, BigInt(label)) !== BigInt(label);
  const integer = labelType === "integer" && labels.some(isWide) ? "DECIMAL(38, 0)" : "BIGINT";
  const literal = (label: Label): string => {
    if (labelType === "integer") return `CAST(${sql.text(String(label))} AS ${integer})`;
    if (typeof label === "string") return sql.text(label);
    return typeof label === "number" ? sql.number(label) : String(label);
  };
  return `CASE ${CLASS_COLUMN} ${labels.map((label, at) => `WHEN ${at} THEN ${literal(label)}`).join(" ")} END`;
}
