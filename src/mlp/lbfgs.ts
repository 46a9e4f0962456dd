// Written here because no kept package fits: fmin has no L-BFGS, and optimization-js is dormant and runs to its end in
// one call, where a job must be able to report progress and stop between iterations.

/** Gives the value at `point`, and writes the gradient there into `gradient`. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface Iterate {
  point: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** One past step, and the change of gradient over it. */
interface Correction {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

const MEMORY = 10;
const TOLERANCE = 1e-9;
const SUFFICIENT_DECREASE = 1e-4;
const SUFFICIENT_FLATTENING = 0.9;
const MOST_TRIALS = 40;

/** Minimises by L-BFGS. Yields the start and then each iterate, each lower than the last, until no step helps. */
export function* descend(objective: Objective, start: Float64Array): Generator<Iterate> {
  const corrections: Correction[] = [];
  let here = evaluate(objective, start);
  yield here;
  for (;;) {
    const next = searchLine(objective, here, directionFrom(here.gradient, corrections));
    if (!next) return;
    yield next;
    if (here.value - next.value <= TOLERANCE * Math.abs(here.value)) return;
    const [step, change] = [plus(next.point, -1, here.point), plus(next.gradient, -1, here.gradient)];
    const curvature = dot(step, change);
    if (curvature > 0 && corrections.push({ step, change, curvature }) > MEMORY) corrections.shift();
    here = next;
  }
}

function evaluate(objective: Objective, point: Float64Array): Iterate {
  const gradient = new Float64Array(point.length);
  return { point, value: objective(point, gradient), gradient };
}

/** The two-loop recursion: minus the gradient, times the inverse Hessian that the corrections imply. */
function directionFrom(gradient: Float64Array, corrections: Correction[]): Float64Array {
  let direction: Float64Array = gradient.map((slope) => -slope);
  const shares: number[] = [];
  for (const { step, change, curvature } of corrections.toReversed()) {
    shares.unshift(dot(step, direction) / curvature);
    direction = plus(direction, -shares[0], change);
  }
  const last = corrections.at(-1);
  const scale = last ? last.curvature / dot(last.change, last.change) : 1 / Math.sqrt(dot(gradient, gradient));
  direction = direction.map((value) => value * scale);
  for (const [at, { step, change, curvature }] of corrections.entries()) {
    direction = plus(direction, shares[at] - dot(change, direction) / curvature, step);
  }
  return direction;
}

/** A point along the direction that meets Wolfe's conditions, or else the last that was lower; null if none was. */
function searchLine(objective: Objective, from: Iterate, direction: Float64Array): Iterate | null {
  const slope = dot(from.gradient, direction);
  if (!(slope < 0)) return null;
  let [tooShort, tooLong] = [0, Number.POSITIVE_INFINITY];
  let lower: Iterate | null = null;
  for (let trial = 0, length = 1; trial < MOST_TRIALS; trial++) {
    const there = evaluate(objective, plus(from.point, length, direction));
    if (there.value < from.value + SUFFICIENT_DECREASE * length * slope) {
      if (dot(there.gradient, direction) >= SUFFICIENT_FLATTENING * slope) return there;
      [lower, tooShort] = [there, length];
    } else tooLong = length;
    length = Number.isFinite(tooLong) ? (tooShort + tooLong) / 2 : length * 3;
  }
  return lower;
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

function plus(a: Float64Array, times: number, b: Float64Array): Float64Array {
  const sum = new Float64Array(a.length);
  for (let at = 0; at < a.length; at++) sum[at] = a[at] + times * b[at];
  return sum;
}
