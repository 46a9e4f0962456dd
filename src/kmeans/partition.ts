import { type Cloud, countOf, moveToward, squaredGap } from "./points.js";
import { draw, type Random } from "./random.js";
import { Scanner } from "./scanner.js";

/** A partition as it stood, to go back to. */
export interface Snapshot {
  centers: Float64Array;
  cost: number;
  figures: Float64Array;
  links: Int32Array;
}

/** A point can gain from a centre up to twice as far from its own as it is, and a little more in small clusters. */
const REACH = 4.5;
/** A move must gain this share of what the point costs, so that rounding cannot send it to and fro. */
const WORTHWHILE = 1 - 1e-10;
const END = -1;

/**
 * Points dealt into k clusters, improved by Hartigan's method: move a point whenever that lowers the cost, counting the
 * shift of both means. It escapes many of Lloyd's optima. Only clusters near a change are looked at again, so a local
 * change costs about the same whatever k is.
 */
export class Partition {
  readonly k: number;
  /** Of all the points. */
  readonly weight: number;
  readonly centers: Float64Array;
  /** Each cluster's sum of squares, and what merging it into a neighbour would add. */
  readonly errors: Float64Array;
  readonly uses: Float64Array;
  /** A count of the arithmetic done so far, in rough nanoseconds; unlike a clock, it is the same on every run. */
  work = 0;
  private readonly cloud: Cloud;
  private readonly scanner: Scanner;
  private readonly figures: Float64Array;
  private readonly masses: Float64Array;
  /** Each cluster's greatest squared distance from centre to point. */
  private readonly spans: Float64Array;
  /** Each cluster's first point, then each point's next. */
  private readonly links: Int32Array;
  /** Clusters to look at, and those among them whose centre has moved. */
  private readonly awake: Uint8Array;
  private readonly moved: Uint8Array;

  constructor(cloud: Cloud, k: number) {
    this.cloud = cloud;
    this.k = k;
    this.weight = cloud.weights.reduce((sum, weight) => sum + weight);
    this.scanner = new Scanner(cloud.dimensions, countOf(cloud), k);
    this.scanner.rows.set(cloud.values);
    this.centers = this.scanner.centers;
    this.figures = new Float64Array(4 * k);
    [this.errors, this.uses, this.masses, this.spans] = [0, 1, 2, 3].map((at) =>
      this.figures.subarray(at * k, (at + 1) * k),
    );
    this.links = new Int32Array(k + countOf(cloud));
    this.awake = new Uint8Array(k);
    this.moved = new Uint8Array(k);
  }

  get cost(): number {
    let cost = 0;
    for (let cluster = 0; cluster < this.k; cluster++) cost += this.errors[cluster];
    return cost;
  }

  save(): Snapshot {
    return { centers: this.centers.slice(), cost: this.cost, figures: this.figures.slice(), links: this.links.slice() };
  }

  restore({ centers, figures, links }: Snapshot): void {
    this.centers.set(centers);
    this.figures.set(figures);
    this.links.set(links);
    this.awake.fill(0);
    this.moved.fill(0);
    this.work += 1000 + links.length / 8;
  }

  /** Starts again from these centres. */
  reset(centers: Float64Array): void {
    const { rowList } = this.scanner;
    const count = countOf(this.cloud);
    this.centers.set(centers);
    this.figures.fill(0);
    this.links.fill(END);
    for (let row = 0; row < count; row++) rowList[row] = row;
    this.deal(count);
  }

  /** Gives the points of some clusters, whose centres the caller has overwritten, to their nearest centres. */
  redeal(clusters: number[]): void {
    let count = 0;
    for (const cluster of clusters) {
      count = this.list(cluster, count);
      this.links[cluster] = END;
      this.masses[cluster] = this.errors[cluster] = this.spans[cluster] = 0;
      this.awake[cluster] = this.moved[cluster] = 1;
    }
    if (count > 0) this.deal(count);
  }

  /** One of a cluster's points, drawn in proportion to its error. */
  drawPoint(cluster: number, random: Random): number {
    const { rowList, centerList, best, scan } = this.scanner;
    const count = this.list(cluster, 0);
    if (count === 0) return 0;
    centerList[0] = cluster;
    scan(count, 1);
    for (let at = 0; at < count; at++) best[at] *= this.cloud.weights[rowList[at]];
    return rowList[draw(best, count, random)];
  }

  /** Looks once at each cluster near a change. False if there was none. */
  improve(): boolean {
    let any = false;
    for (let cluster = 0; cluster < this.k; cluster++) {
      if (this.awake[cluster] === 0) continue;
      any = true;
      this.review(cluster, this.listNeighbours(cluster));
    }
    return any;
  }

  private list(cluster: number, from: number): number {
    const { links, k } = this;
    const { rowList } = this.scanner;
    let count = from;
    for (let row = links[cluster]; row !== END; row = links[k + row]) rowList[count++] = row;
    return count;
  }

  private scan(rows: number, centers: number): void {
    this.scanner.scan(rows, centers);
    this.work += rows * (6 + ((centers + 2) * (this.cloud.dimensions + 2)) / 5);
  }

  private deal(count: number): void {
    const { rowList, centerList, labels } = this.scanner;
    for (let cluster = 0; cluster < this.k; cluster++) centerList[cluster] = cluster;
    this.scan(count, this.k);
    for (let at = 0; at < count; at++) this.join(rowList[at], labels[at]);
  }

  private join(row: number, cluster: number): void {
    const { centers, masses, links } = this;
    const { values, weights, dimensions } = this.cloud;
    const gap = squaredGap(values, row, centers, cluster, dimensions);
    const share = weights[row] / (masses[cluster] + weights[row]);
    moveToward(centers, cluster, values, row, dimensions, share);
    this.errors[cluster] += masses[cluster] * share * gap;
    if (gap > this.spans[cluster]) this.spans[cluster] = gap;
    masses[cluster] += weights[row];
    links[this.k + row] = links[cluster];
    links[cluster] = row;
    this.awake[cluster] = this.moved[cluster] = 1;
    this.work += 10 + 4 * dimensions;
  }

  /** Lists a cluster and then those that could take its points, and wakes those whose points it could now take. */
  private listNeighbours(cluster: number): number {
    const { k, centers, masses, spans, awake } = this;
    const { dimensions } = this.cloud;
    const { centerList } = this.scanner;
    const moved = this.moved[cluster] === 1;
    const reach = REACH * spans[cluster];
    let nearest = cluster;
    let least = Number.POSITIVE_INFINITY;
    let count = 1;
    centerList[0] = cluster;
    for (let other = 0; other < k; other++) {
      if (other === cluster) continue;
      const gap = squaredGap(centers, cluster, centers, other, dimensions);
      if (gap < reach) centerList[count++] = other;
      if (moved && gap < REACH * spans[other]) awake[other] = 1;
      if (gap < least) {
        least = gap;
        nearest = other;
      }
    }
    this.uses[cluster] = least * masses[cluster] * (masses[nearest] / (masses[cluster] + masses[nearest]));
    awake[cluster] = this.moved[cluster] = 0;
    this.work += 50 + k * (1 + dimensions);
    return count;
  }

  private review(cluster: number, neighbours: number): void {
    const { rowList, centerList, labels, best, second } = this.scanner;
    const { weights } = this.cloud;
    const { masses, links, k } = this;
    const count = this.list(cluster, 0);
    if (count === 0) return;
    this.scan(count, neighbours);
    let lightest = Number.POSITIVE_INFINITY;
    for (let at = 1; at < neighbours; at++) if (masses[centerList[at]] < lightest) lightest = masses[centerList[at]];
    // The scan is of the centres as they stood, so it only picks out the points that are worth an exact look.
    const mass = masses[cluster];
    let error = 0;
    let span = 0;
    let doubtful = 0;
    for (let at = 0; at < count; at++) {
      const weight = weights[rowList[at]];
      const stays = labels[at] === cluster;
      const gap = stays
        ? best[at]
        : squaredGap(this.cloud.values, rowList[at], this.centers, cluster, this.cloud.dimensions);
      error += weight * gap;
      if (gap > span) span = gap;
      if (!stays || second[at] * (1 - weight / mass) < gap * (1 + weight / lightest)) labels[doubtful++] = at;
    }
    this.errors[cluster] = error;
    this.spans[cluster] = span;
    // From the last to the first, so that a point's predecessor in the list is still there when the point leaves.
    while (doubtful > 0) {
      const at = labels[--doubtful];
      const row = rowList[at];
      const next = links[k + row];
      if (at === 0 && next === END) break;
      if (this.tryMove(row, cluster, neighbours)) links[at === 0 ? cluster : k + rowList[at - 1]] = next;
    }
  }

  private tryMove(row: number, from: number, neighbours: number): boolean {
    const { centers, masses } = this;
    const { values, weights, dimensions } = this.cloud;
    const { centerList } = this.scanner;
    const weight = weights[row];
    const rest = masses[from] - weight;
    if (!(rest > weight * 1e-12)) return false;
    const saved = squaredGap(values, row, centers, from, dimensions) * (masses[from] / rest);
    let least = saved * WORTHWHILE;
    let to = from;
    for (let at = 1; at < neighbours; at++) {
      const other = centerList[at];
      const added = squaredGap(values, row, centers, other, dimensions) * (masses[other] / (masses[other] + weight));
      if (added < least) {
        least = added;
        to = other;
      }
    }
    this.work += neighbours * (2 + dimensions);
    if (to === from) return false;
    moveToward(centers, from, values, row, dimensions, -weight / rest);
    masses[from] = rest;
    this.errors[from] -= weight * saved;
    this.awake[from] = this.moved[from] = 1;
    this.join(row, to);
    return true;
  }
}
