import { onUnitSphere, type Position, type Vector } from "./surface.js";

const CELLS_ACROSS = 12;
const MOST_CLOSE_UPS = 4;

/**
 * What is worth a map: the bulk of the positions, without strays that would shrink it to a dot, and any towns within
 * it that are still dots because they lie far from each other.
 */
export function placesOf(positions: Position[]): { bulk: Position[]; towns: Position[][] } {
  const positionOf = new Map(positions.map((position) => [onUnitSphere(position), position]));
  const bulk = bulkOf([...positionOf.keys()], positions.length);
  const size = sizeOf(bulk);
  const towns = groupsOf(bulk)
    .filter((group) => group.length >= Math.max(5, 0.05 * bulk.length))
    .map((group) => bulkOf(group, group.length))
    .filter((town) => sizeOf(town) > 0 && sizeOf(town) < size / 20);
  const restore = (vectors: Vector[]): Position[] => vectors.map((vector) => positionOf.get(vector) as Position);
  return { bulk: restore(bulk), towns: towns.slice(0, MOST_CLOSE_UPS).map(restore) };
}

function bulkOf(vectors: Vector[], total: number): Vector[] {
  const size = sizeOf(vectors);
  const groups = groupsOf(vectors);
  const closer = [groups.filter((group) => group.length >= 0.05 * total).flat(), groups[0]].find(
    (kept) =>
      kept.length >= 0.8 * total && sizeOf(kept) > 0 && sizeOf(kept) < size / (kept.length >= 0.97 * total ? 2.5 : 8),
  );
  return closer ? bulkOf(closer, total) : vectors;
}

function sizeOf(vectors: Vector[]): number {
  const [least, greatest] = [[...vectors[0]], [...vectors[0]]];
  for (const vector of vectors) {
    for (let axis = 0; axis < 3; axis++) {
      if (vector[axis] < least[axis]) least[axis] = vector[axis];
      if (vector[axis] > greatest[axis]) greatest[axis] = vector[axis];
    }
  }
  return Math.hypot(...greatest.map((value, axis) => value - least[axis]));
}

const SIDE = 2 * CELLS_ACROSS + 5;
const AROUND = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => (x * SIDE + y) * SIDE + z)));

/** Groups with clear ground between them, the largest first: those whose cells of a coarse grid do not touch. */
function groupsOf(vectors: Vector[]): Vector[][] {
  const step = sizeOf(vectors) / CELLS_ACROSS || 1;
  const cells = new Map<number, Vector[]>();
  for (const vector of vectors) {
    let key = 0;
    for (let axis = 0; axis < 3; axis++) key = key * SIDE + Math.floor((vector[axis] - vectors[0][axis]) / step);
    const members = cells.get(key);
    if (members) members.push(vector);
    else cells.set(key, [vector]);
  }
  const groups: Vector[][] = [];
  for (const start of cells.keys()) {
    const [reached, group] = [[start], [] as Vector[]];
    for (const key of reached) {
      const members = cells.get(key);
      if (!members) continue;
      cells.delete(key);
      for (const member of members) group.push(member);
      reached.push(...AROUND.map((offset) => key + offset));
    }
    groups.push(group);
  }
  return groups.sort((a, b) => b.length - a.length);
}
