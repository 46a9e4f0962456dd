// A multilayer perceptron with sigmoid hidden layers and a softmax output. `layers` are its sizes, from the features to
// the classes. Weights are laid out as Spark's are: for each layer, every input's weights to its outputs, then biases.

export const weightCount = (layers: number[]): number =>
  layers.slice(1).reduce((count, outputs, at) => count + (layers[at] + 1) * outputs, 0);

/** Where one layer's weights stand in the list. */
export interface Block {
  inputs: number;
  outputs: number;
  start: number;
  biases: number;
}

export const blocksOf = (layers: number[]): Block[] =>
  layers.slice(1).map((outputs, at) => {
    const start = weightCount(layers.slice(0, at + 1));
    return { inputs: layers[at], outputs, start, biases: start + layers[at] * outputs };
  });

/** Room for one row's values in every layer. */
export const unitsFor = (layers: number[]): Float64Array[] => layers.map((size) => new Float64Array(size));

/** From the inputs in `units[0]`, fills the later layers. The last is left as scores, before the softmax. */
export function forward(weights: Float64Array, units: Float64Array[]): void {
  for (let layer = 1, start = 0; layer < units.length; layer++) {
    const inputs = units[layer - 1];
    const outputs = units[layer];
    const inputCount = inputs.length;
    const width = outputs.length;
    const biases = start + inputCount * width;
    const hidden = layer < units.length - 1;
    for (let output = 0; output < width; output++) {
      let sum = weights[biases + output];
      for (let input = 0, at = start + output; input < inputCount; input++, at += width) {
        sum += weights[at] * inputs[input];
      }
      outputs[output] = hidden ? 1 / (1 + Math.exp(-sum)) : sum;
    }
    start = biases + width;
  }
}

/** The place of the highest score; the lowest place wins a tie. */
export function highest(scores: Float64Array): number {
  let best = 0;
  for (let at = 1; at < scores.length; at++) if (scores[at] > scores[best]) best = at;
  return best;
}

/** Turns scores into probabilities in place, and returns the logarithm of what they were divided by. */
export function softmax(scores: Float64Array): number {
  const top = scores[highest(scores)];
  let total = 0;
  for (let at = 0; at < scores.length; at++) {
    scores[at] = Math.exp(scores[at] - top);
    total += scores[at];
  }
  for (let at = 0; at < scores.length; at++) scores[at] /= total;
  return top + Math.log(total);
}
