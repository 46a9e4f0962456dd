import { Box } from "./box.js";
import type { TreeTally } from "./filter.js";
import { countOf, type Points, reportedSquare, squaredGap } from "./points.js";
import { Scanner } from "./scanner.js";

export const BLOCK = 256;

/**
 * The running sums behind the WSSSE and silhouette of several solutions, so that each block of rows is read once for
 * all of them. Their centres are numbered through, one solution after another, and their clusters' means follow those.
 */
export class Scorecard {
  private readonly silhouettes: Float64Array;
  private readonly points: Points;
  /** Where each solution's centres begin, and lastly how many there are. */
  private readonly firsts: number[];
  private readonly total: number;
  private readonly scanner: Scanner;
  private readonly box: Box | undefined;
  /** Of the block in hand. */
  private size = 0;
  private readonly weights = new Float64Array(BLOCK).fill(1);
  private readonly owners = new Int32Array(BLOCK);
  /** For each cluster: its weight, and the sums of its points' offsets from its centre and of their squares. */
  private readonly masses: Float64Array;
  private readonly pulls: Float64Array;
  private readonly squares: Float64Array;

  /** `compact` says that rows in a block lie close together. */
  constructor(points: Points, solutions: Float64Array[], compact: boolean) {
    const { dimensions } = points;
    const firsts = [0];
    for (const [at, centers] of solutions.entries()) firsts.push(firsts[at] + centers.length / dimensions);
    const total = firsts[solutions.length];
    this.points = points;
    this.firsts = firsts;
    this.total = total;
    this.scanner = new Scanner(dimensions, BLOCK, 2 * total);
    for (const [at, centers] of solutions.entries()) this.scanner.centers.set(centers, firsts[at] * dimensions);
    this.box = compact ? new Box(dimensions, total) : undefined;
    this.silhouettes = new Float64Array(solutions.length);
    this.masses = new Float64Array(total);
    this.pulls = new Float64Array(total * dimensions);
    this.squares = new Float64Array(total);
  }

  /** Takes a solution's clusters from a tree, in place of adding them up row by row. */
  takeClusters(solution: number, { means, masses, costs }: TreeTally): void {
    const { centers, dimensions } = this.scanner;
    const first = this.firsts[solution];
    this.masses.set(masses, first);
    this.squares.set(costs, first);
    for (const [at, mean] of means.entries()) {
      this.pulls[first * dimensions + at] =
        masses[Math.floor(at / dimensions)] * (mean - centers[first * dimensions + at]);
    }
  }

  /** Adds a block's part of each solution's WSSSE to `errors`. */
  addErrors(start: number, errors: Float64Array, withMeans: boolean): void {
    const { scanner, firsts } = this;
    this.load(start);
    for (let solution = 0; solution < this.silhouettes.length; solution++) {
      scanner.scan(this.size, this.list(firsts[solution], firsts[solution + 1], 1));
      errors[solution] += this.sumErrors();
      if (withMeans) this.addToClusters();
    }
  }

  /** The mean squared distance from a point to a cluster's points is that to their mean, plus their own spread. */
  placeMeans(): void {
    const { centers, offsets, dimensions } = this.scanner;
    for (let cluster = 0; cluster < this.total; cluster++) {
      const mass = this.masses[cluster];
      let shifted = 0;
      for (let at = cluster * dimensions; at < (cluster + 1) * dimensions && mass > 0; at++) {
        const shift = this.pulls[at] / mass;
        centers[this.total * dimensions + at] = centers[at] + shift;
        shifted += shift * shift;
      }
      offsets[this.total + cluster] =
        mass > 0 ? Math.max(0, this.squares[cluster] / mass - shifted) : Number.POSITIVE_INFINITY;
    }
  }

  addSilhouettes(start: number): void {
    const { scanner, firsts, total, owners } = this;
    this.load(start);
    for (let solution = 0; solution < this.silhouettes.length; solution++) {
      const candidates = this.list(firsts[solution], firsts[solution + 1], 1);
      const only = scanner.centerList[0];
      if (candidates > 1) {
        scanner.scan(this.size, candidates);
        owners.set(scanner.labels);
      }
      scanner.scan(this.size, this.list(total + firsts[solution], total + firsts[solution + 1], 2));
      const quick = candidates === 1 && this.box ? this.sumWithin(only) : Number.NaN;
      if (candidates === 1 && Number.isNaN(quick)) owners.fill(only);
      this.silhouettes[solution] += Number.isNaN(quick) ? this.sumSilhouettes() : quick;
    }
  }

  shapeOf(solution: number): { silhouette: number | null; lightest: number } {
    const masses = this.masses.subarray(this.firsts[solution], this.firsts[solution + 1]).filter((mass) => mass > 0);
    const whole = masses.reduce((sum, mass) => sum + mass, 0);
    const lightest = masses.reduce((least, mass) => Math.min(least, mass / whole), 1);
    return { silhouette: masses.length < 2 ? null : this.silhouettes[solution] / whole, lightest };
  }

  private load(start: number): void {
    const { values, dimensions, weights } = this.points;
    this.size = Math.min(BLOCK, countOf(this.points) - start);
    this.scanner.rows.set(values.subarray(start * dimensions, (start + this.size) * dimensions));
    if (weights) this.weights.set(weights.subarray(start, start + this.size));
    this.box?.fit(this.scanner, this.size);
  }

  private list(first: number, end: number, places: 1 | 2): number {
    if (this.box) return this.box.shortlist(this.scanner, first, end, places);
    for (let center = first; center < end; center++) this.scanner.centerList[center - first] = center;
    return end - first;
  }

  private sumErrors(): number {
    const { weights, size } = this;
    const { best } = this.scanner;
    const { sphere } = this.points;
    let sum = 0;
    for (let row = 0; row < size; row++) {
      const weight = weights[row];
      if (weight > 0) sum += weight * reportedSquare(best[row], sphere);
    }
    return sum;
  }

  private addToClusters(): void {
    const { weights, size, masses, pulls, squares } = this;
    const { rows, centers, labels, best, dimensions } = this.scanner;
    for (let row = 0; row < size; row++) {
      const weight = weights[row];
      if (weight === 0) continue;
      const to = labels[row] * dimensions;
      masses[labels[row]] += weight;
      squares[labels[row]] += weight * best[row];
      for (let axis = 0; axis < dimensions; axis++)
        pulls[to + axis] += weight * (rows[row * dimensions + axis] - centers[to + axis]);
    }
  }

  /** The same, faster, for a block inside one cluster. NaN if a row is light, alone, or nearer to another cluster. */
  private sumWithin(cluster: number): number {
    const { weights, size } = this;
    const { labels, best, second } = this.scanner;
    const own = this.total + cluster;
    const stretch = this.masses[cluster] / (this.masses[cluster] - 1);
    let sum = 0;
    for (let row = 0; row < size; row++) {
      const ratio = (stretch * best[row]) / second[row];
      if (labels[row] !== own || !(ratio <= 1)) return Number.NaN;
      sum += weights[row] * (1 - ratio);
    }
    return sum;
  }

  private sumSilhouettes(): number {
    const { weights, size, masses, owners, total } = this;
    const { rows, centers, offsets, labels, best, second, dimensions } = this.scanner;
    let sum = 0;
    for (let row = 0; row < size; row++) {
      const weight = weights[row];
      const own = total + owners[row];
      const mass = masses[owners[row]];
      const others = mass - Math.min(weight, 1);
      // A row alone in its cluster scores 0.
      if (weight === 0 || others <= 0) continue;
      const nearestIsOwn = labels[row] === own;
      const inside = mass * (nearestIsOwn ? best[row] : offsets[own] + squaredGap(rows, row, centers, own, dimensions));
      const outside = others * (nearestIsOwn ? second[row] : best[row]);
      if (inside !== outside) sum += weight * ((outside - inside) / Math.max(inside, outside));
    }
    return sum;
  }
}
