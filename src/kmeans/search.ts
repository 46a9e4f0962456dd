import type { Effort } from "./effort.js";
import type { Pace } from "./pace.js";
import { Partition, type Snapshot } from "./partition.js";
import { type Cloud, nearestRows, rowOf, type Solution, squaredGap } from "./points.js";
import { below, type Random } from "./random.js";
import { drawCenters } from "./seeds.js";

export interface Search {
  effort: Effort;
  random: Random;
  pace: Pace;
  /** Improves each fresh start before the search takes it over. */
  prepare?: (centers: Float64Array) => Promise<Solution>;
  /** Told the share of the effort that is spent. */
  onProgress: (share: number) => void;
}

/** Fresh starts may take this share of the work, and grafts make up this share of the trials. */
const STARTS_SHARE = 0.25;
const GRAFTS_SHARE = 0.55;
/** The search ends early once this share of its effort has passed without a new best. */
const IDLE_SHARE = 0.5;
const LARGEST_GRAFT = 60;
const MOST_ROUNDS = 200;
/** A trial is given up when this many rounds, each gaining as much as its last, would not make it a winner. */
const PATIENCE = 6;

/**
 * Good solutions, the best first. Each begins from k-means++ and then breathes: a centre is taken from where it does
 * least and put where the error is high, or a region's centres are grafted from another solution. A change is kept if,
 * once the points have settled, the cost is lower.
 */
export async function search(cloud: Cloud, k: number, options: Search): Promise<Solution[]> {
  const { effort, random, pace, prepare, onProgress } = options;
  const partition = new Partition(cloud, k);
  const population: Snapshot[] = [];
  do {
    const drawn = await drawCenters(cloud, k, random, pace);
    partition.reset(prepare ? (await prepare(drawn)).centers : drawn);
    for (let round = 0; round < MOST_ROUNDS && partition.improve(); round++) if (pace.due) await pace.rest();
    population.push(partition.save());
  } while (population.length < effort.population && partition.work < STARTS_SHARE * effort.work);

  const started = partition.work;
  let lowest = Math.min(...population.map(({ cost }) => cost));
  for (let trial = 0, spent = 0, limit = IDLE_SHARE; trial < effort.trials && spent < limit; trial++) {
    const place = trial % population.length;
    const [parent, donor] = [population[place], population[below(population.length, random)]];
    partition.restore(parent);
    const changed = donor !== parent && random() < GRAFTS_SHARE ? graft(partition, donor.centers, random) : [];
    partition.redeal(changed.length > 0 ? changed : relocate(partition, cloud, random));
    spent = Math.max(trial / effort.trials, (partition.work - started) / effort.work);
    if (settle(partition, parent.cost) && isNew(partition.cost, population)) {
      population[place] = partition.save();
      if (partition.cost < lowest) [lowest, limit] = [partition.cost, Math.min(1, spent + IDLE_SHARE)];
    }
    if (pace.due) {
      onProgress(Math.min(1, spent));
      await pace.rest();
    }
  }
  return population.sort((a, b) => a.cost - b.cost);
}

/** Copies of one solution would have nothing to teach each other. */
const isNew = (cost: number, population: Solution[]): boolean =>
  population.every((held) => Math.abs(held.cost - cost) > 1e-9 * cost);

/** Whether the partition comes to rest below the target. */
function settle(partition: Partition, target: number): boolean {
  let before = Number.POSITIVE_INFINITY;
  for (let round = 0; round < MOST_ROUNDS && partition.improve(); round++) {
    const { cost } = partition;
    if (cost - target > PATIENCE * (before - cost)) return false;
    before = cost;
  }
  return partition.cost < target;
}

/** The best of a few clusters drawn at random: the least if `sign` is 1, the greatest if it is -1. */
function tournament(figures: Float64Array, sign: number, random: Random): number {
  let winner = below(figures.length, random);
  for (let left = figures.length ** random(); left >= 2; left--) {
    const rival = below(figures.length, random);
    if (sign * figures[rival] < sign * figures[winner]) winner = rival;
  }
  return winner;
}

function relocate(partition: Partition, { values, dimensions }: Cloud, random: Random): number[] {
  const spare = tournament(partition.uses, 1, random);
  const row = partition.drawPoint(tournament(partition.errors, -1, random), random);
  partition.centers.set(rowOf(values, row, dimensions), spare * dimensions);
  return [spare];
}

/** Replaces the centres around some place by as many of the donor's, and gives the clusters that changed. */
function graft(partition: Partition, donor: Float64Array, random: Random): number[] {
  const { k, centers } = partition;
  const dimensions = centers.length / k;
  const focus = rowOf(donor, below(k, random), dimensions);
  const size = Math.min(k - 1, 1 + Math.floor(Math.min(LARGEST_GRAFT, 0.7 * k) ** random()));
  const [lost, gained] = [nearestRows(centers, focus, size), nearestRows(donor, focus, size)];
  // Solutions come to share most of their centres, and those need no new look.
  const shared = (from: Float64Array, center: number, other: Float64Array, among: number[]): boolean =>
    among.some((rival) => squaredGap(from, center, other, rival, dimensions) <= sameWithin);
  const sameWithin = (1e-12 * partition.cost) / partition.weight;
  const places = lost.filter((center) => !shared(centers, center, donor, gained));
  const arrivals = gained.filter((center) => !shared(donor, center, centers, lost));
  if (places.length !== arrivals.length) return [];
  for (const [at, place] of places.entries()) centers.set(rowOf(donor, arrivals[at], dimensions), place * dimensions);
  return places;
}
