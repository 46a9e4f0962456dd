import type { Objective } from "./lbfgs.js";
import { blocksOf, forward, softmax, unitsFor } from "./network.js";

/** Scaled feature values, a row after a row, and each row's class. */
export interface Examples {
  values: Float64Array;
  classes: ArrayLike<number>;
}

/** Cross-entropy over the examples plus `decay` / 2 times the squared weights (not the biases), for each example. */
export function crossEntropy(layers: number[], { values, classes }: Examples, decay: number): Objective {
  const blocks = blocksOf(layers);
  const [units, errors] = [unitsFor(layers), unitsFor(layers)];
  const [inputs, scores, scoreErrors] = [units[0], units[blocks.length], errors[blocks.length]];

  /** From the errors of the scores, adds one row's share to the gradient. */
  function backward(weights: Float64Array, gradient: Float64Array): void {
    for (let layer = blocks.length - 1; layer >= 0; layer--) {
      const { inputs, outputs, start, biases } = blocks[layer];
      const activations = units[layer];
      const before = errors[layer];
      const after = errors[layer + 1];
      for (let output = 0; output < outputs; output++) gradient[biases + output] += after[output];
      for (let input = 0, at = start; input < inputs; input++) {
        const activation = activations[input];
        let blame = 0;
        for (let output = 0; output < outputs; output++, at++) {
          gradient[at] += activation * after[output];
          blame += weights[at] * after[output];
        }
        before[input] = blame * activation * (1 - activation);
      }
    }
  }

  return (weights, gradient) => {
    let loss = 0;
    gradient.fill(0);
    for (let row = 0; row < classes.length; row++) {
      for (let at = 0; at < inputs.length; at++) inputs[at] = values[row * inputs.length + at];
      forward(weights, units);
      const right = scores[classes[row]];
      loss += softmax(scores) - right;
      for (let at = 0; at < scores.length; at++) scoreErrors[at] = scores[at];
      scoreErrors[classes[row]] -= 1;
      backward(weights, gradient);
    }
    for (const { start, biases } of blocks) {
      for (let at = start; at < biases; at++) {
        loss += (decay / 2) * weights[at] ** 2;
        gradient[at] += decay * weights[at];
      }
    }
    for (let at = 0; at < gradient.length; at++) gradient[at] /= classes.length;
    return loss / classes.length;
  };
}
