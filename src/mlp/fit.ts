import { setImmediate } from "node:timers/promises";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import { descend, type Objective } from "./lbfgs.js";
import { crossEntropy, type Examples } from "./loss.js";
import { blocksOf, weightCount } from "./network.js";

export interface FitOptions {
  layers: number[];
  seed: number;
  /** The most steps of L-BFGS from one start. */
  iterations: number;
  /** The weight of half the squared weights, against the cross-entropy summed over the rows. */
  weightDecay: number;
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

export interface Fit {
  weights: number[];
  loss: number;
  iterations: number;
}

/** A small network can settle in a poor minimum, so it gets several starts while rows times weights stay under this. */
const CHEAP_WORK = 2_000_000;
const MOST_STARTS = 5;

/** Light decay. On a handful of rows it is lighter still, or it would outweigh them and flatten the network. */
export const usualDecay = (rowCount: number): number => Math.min(0.1, rowCount / 1000);

/** Trains a network, and keeps the start that ends with the lowest loss on the examples. */
export async function fitNetwork(examples: Examples, options: FitOptions): Promise<Fit> {
  const { layers, seed, signal, onProgress } = options;
  const objective = centred(crossEntropy(layers, examples, options.weightDecay), layers);
  const work = examples.classes.length * weightCount(layers);
  const starts = Math.max(1, Math.min(MOST_STARTS, Math.floor(CHEAP_WORK / work)));
  const generator = mersenne(seed | 0);
  let best: Fit = { weights: [], loss: Number.POSITIVE_INFINITY, iterations: 0 };
  for (let start = 0; start < starts; start++) {
    const initial = randomWeights(layers, () => uniformFloat64(generator));
    let iterations = 0;
    for (const { point, value } of descend(objective, initial)) {
      if (value < best.loss) best = { weights: Array.from(uncentre(point, layers)), loss: value, iterations };
      onProgress?.((start + iterations / options.iterations) / starts);
      // Lets a signal be heard.
      await setImmediate();
      signal?.throwIfAborted();
      if (iterations++ === options.iterations) break;
    }
  }
  return best;
}

/** Glorot's uniform weights, at the width that suits a sigmoid, and no biases. */
function randomWeights(layers: number[], random: () => number): Float64Array {
  const weights = new Float64Array(weightCount(layers));
  for (const { inputs, outputs, start, biases } of blocksOf(layers)) {
    const reach = 4 * Math.sqrt(6 / (inputs + outputs));
    for (let at = start; at < biases; at++) weights[at] = (2 * random() - 1) * reach;
  }
  return weights;
}

// A sigmoid's outputs lie about 1/2, which ties each weight after it to a bias and slows the descent. The search runs
// on biases that are measured as if those outputs lay about 0; the network and its loss are the same.

function uncentre(point: Float64Array, layers: number[]): Float64Array {
  const weights = point.slice();
  for (const { outputs, start, biases } of blocksOf(layers).slice(1)) {
    for (let at = start; at < biases; at++) weights[biases + ((at - start) % outputs)] -= point[at] / 2;
  }
  return weights;
}

function centred(objective: Objective, layers: number[]): Objective {
  return (point, gradient) => {
    const value = objective(uncentre(point, layers), gradient);
    for (const { outputs, start, biases } of blocksOf(layers).slice(1)) {
      for (let at = start; at < biases; at++) gradient[at] -= gradient[biases + ((at - start) % outputs)] / 2;
    }
    return value;
  };
}
