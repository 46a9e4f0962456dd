import { sparkSql as sql } from "../dialect.js";
import type { Step } from "./steps.js";

/** Centres in one flat array, a centre after a centre. */
interface Flat {
  values: Float64Array;
  dimensions: number;
}

/** Steps that end in two columns: the nearest centre's number, the lowest on a tie, and the squared distance to it. */
export interface Nearest {
  steps: Step[];
  label: string;
  square: string;
}

// Distances that are written out become compiled code, but Spark's planner and compiler choke on too many. Past these
// sizes they are a loop over an array, which Spark interprets: slower by the row, but of any size.
export const MOST_TERMS = 2000;
const MOST_DIMENSIONS = 100;

/** An array of the squared distances from a point's columns to each centre, each plus its `extra` where given. */
export function squaresSql(point: string[], { values, dimensions }: Flat, extra?: number[]): string {
  const centers = Array.from({ length: values.length / dimensions }, (_, at) =>
    Array.from(values.subarray(at * dimensions, (at + 1) * dimensions)),
  );
  if (values.length > MOST_TERMS || dimensions > MOST_DIMENSIONS) {
    const table = `from_json('${JSON.stringify(centers)}', 'ARRAY<ARRAY<DOUBLE>>')`;
    const gaps = `zip_with(array(${point.join(", ")}), citybike_c, (citybike_a, citybike_b) -> citybike_a - citybike_b)`;
    const sum = `aggregate(${gaps}, 0D, (citybike_s, citybike_g) -> citybike_s + citybike_g * citybike_g)`;
    return `transform(${table}, (citybike_c, citybike_i) -> ${sum}${extra ? ` + ${lookUpSql(extra, "citybike_i")}` : ""})`;
  }
  const squares = centers.map((center, at) => {
    const gaps = point.map((axis, index) => `(${axis} - ${sql.number(center[index])})`);
    return [...gaps.map((gap) => `${gap} * ${gap}`), ...(extra ? [sql.number(extra[at])] : [])].join(" + ");
  });
  return `array(${squares.join(", ")})`;
}

export const lookUpSql = (values: number[], index: string): string =>
  `array(${values.map(sql.number).join(", ")})[${index}]`;

/** `name` starts the name of every column that the steps add. */
export function nearestSteps(name: string, point: string[], centers: Flat): Nearest {
  const [squares, square, label] = ["squares", "square", "label"].map((part) => `${name}_${part}`);
  const steps = [
    { [squares]: squaresSql(point, centers) },
    { [square]: `array_min(${squares})` },
    { [label]: `CAST(array_position(${squares}, ${square}) AS INT) - 1` },
  ];
  return { steps, label, square };
}
