import type { Tally } from "./lloyd.js";
import { REACH, RECORD, SCATTER, type Tree, WEIGHT } from "./tree.js";

export interface TreeTally extends Tally {
  /** Each cluster's part of the cost. */
  costs: Float64Array;
}

/**
 * Lloyd's step by filtering (Kanungo et al., 2002): going down the tree, centres that cannot be nearest to any of a
 * node's points drop out, and a node with one centre left is counted whole. So is a node that scatters no more than
 * `grain`; with 0 the step is exact.
 */
export function filterStep(tree: Tree, k: number, grain: number): (centers: Float64Array) => TreeTally {
  const filter = new Filter(tree, k, grain);
  return (centers) => filter.step(centers);
}

/** Four numbers a centre: x, y, z and, in `sums`, weight. */
const WIDTH = 4;

class Filter {
  private readonly tree: Tree;
  private readonly k: number;
  private readonly grain: number;
  private readonly centers: Float64Array;
  /** Of each point's offset from its centre, which stays exact beside a distant outlier where plain sums would not. */
  private readonly sums: Float64Array;
  private readonly costs: Float64Array;
  /** The centres still in the running, as places in `centers`: a list for each level of the way down. */
  private readonly lists: Int32Array;
  private readonly gaps: Float64Array;

  constructor(tree: Tree, k: number, grain: number) {
    this.tree = tree;
    this.k = k;
    this.grain = grain;
    this.centers = new Float64Array(k * WIDTH);
    this.sums = new Float64Array(k * WIDTH);
    this.costs = new Float64Array(k);
    this.gaps = new Float64Array(k);
    this.lists = new Int32Array(k * (tree.height + 2));
    for (let center = 0; center < k; center++) this.lists[center] = center * WIDTH;
  }

  step(centers: Float64Array): TreeTally {
    const { k, sums, costs } = this;
    const { dimensions } = this.tree.cloud;
    for (let center = 0; center < k; center++) {
      for (let axis = 0; axis < dimensions; axis++)
        this.centers[center * WIDTH + axis] = centers[center * dimensions + axis];
    }
    sums.fill(0);
    costs.fill(0);
    this.visit(0, 0, k);
    const [means, masses] = [centers.slice(), new Float64Array(k)];
    let cost = 0;
    for (let center = 0; center < k; center++) {
      masses[center] = sums[center * WIDTH + 3];
      cost += costs[center];
      for (let axis = 0; axis < dimensions && masses[center] > 0; axis++) {
        means[center * dimensions + axis] += sums[center * WIDTH + axis] / masses[center];
      }
    }
    return { means, masses, cost, costs: costs.slice() };
  }

  private visit(node: number, from: number, to: number): void {
    const { centers, lists, gaps } = this;
    const { records, seconds } = this.tree;
    const at = node * RECORD;
    let nearest = lists[from];
    let least = Number.POSITIVE_INFINITY;
    for (let listed = from; listed < to; listed++) {
      const center = lists[listed];
      const x = records[at] - centers[center];
      const y = records[at + 1] - centers[center + 1];
      const z = records[at + 2] - centers[center + 2];
      const gap = x * x + y * y + z * z;
      gaps[listed - from] = gap;
      if (gap < least) {
        least = gap;
        nearest = center;
      }
    }
    let end = to;
    if (records[at + SCATTER] > this.grain) {
      for (let listed = from; listed < to; listed++) {
        const center = lists[listed];
        const gain =
          records[at + REACH] * Math.abs(centers[center] - centers[nearest]) +
          records[at + REACH + 1] * Math.abs(centers[center + 1] - centers[nearest + 1]) +
          records[at + REACH + 2] * Math.abs(centers[center + 2] - centers[nearest + 2]);
        // At the corner of the box that favours it most, a centre has made up twice `gain` on the nearest.
        if (gaps[listed - from] - least <= 2 * gain) lists[end++] = center;
      }
    }
    if (end - to <= 1) {
      const weight = records[at + WEIGHT];
      const x = weight * (records[at] - centers[nearest]);
      const y = weight * (records[at + 1] - centers[nearest + 1]);
      const z = weight * (records[at + 2] - centers[nearest + 2]);
      this.add(nearest, x, y, z, weight, weight * least + records[at + SCATTER]);
    } else if (seconds[node] === 0) this.visitPoints(node, to, end);
    else {
      this.visit(node + 1, to, end);
      this.visit(seconds[node], to, end);
    }
  }

  private visitPoints(node: number, from: number, to: number): void {
    const { centers, lists } = this;
    const { values, weights, dimensions } = this.tree.cloud;
    // Neighbours mostly share a centre, so the sums of a run of them stay in registers.
    let held = lists[from];
    let sumX = 0;
    let sumY = 0;
    let sumZ = 0;
    let mass = 0;
    let cost = 0;
    for (let row = this.tree.starts[node], end = this.tree.ends[node]; row < end; row++) {
      const x = values[row * dimensions];
      const y = dimensions > 1 ? values[row * dimensions + 1] : 0;
      const z = dimensions > 2 ? values[row * dimensions + 2] : 0;
      let nearest = lists[from];
      let least = Number.POSITIVE_INFINITY;
      for (let listed = from; listed < to; listed++) {
        const center = lists[listed];
        const alongX = x - centers[center];
        const alongY = y - centers[center + 1];
        const alongZ = z - centers[center + 2];
        const gap = alongX * alongX + alongY * alongY + alongZ * alongZ;
        if (gap < least) {
          least = gap;
          nearest = center;
        }
      }
      if (nearest !== held) {
        this.add(held, sumX, sumY, sumZ, mass, cost);
        held = nearest;
        sumX = sumY = sumZ = mass = cost = 0;
      }
      const weight = weights[row];
      sumX += weight * (x - centers[held]);
      sumY += weight * (y - centers[held + 1]);
      sumZ += weight * (z - centers[held + 2]);
      mass += weight;
      cost += weight * least;
    }
    this.add(held, sumX, sumY, sumZ, mass, cost);
  }

  private add(center: number, x: number, y: number, z: number, weight: number, cost: number): void {
    const { sums } = this;
    sums[center] += x;
    sums[center + 1] += y;
    sums[center + 2] += z;
    sums[center + 3] += weight;
    this.costs[center >> 2] += cost;
  }
}
