export interface Choice {
  k: number;
  /** False when the curve has no clear bend, so that k is a compromise. */
  natural: boolean;
  /** A sentence or two for a person. */
  reason: string;
}

/** Reads k off a curve of training WSSSE, given in rising k. */
export function chooseK(curve: { k: number; wssse: number }[]): Choice {
  const [first, last] = [curve[0], curve[curve.length - 1]];
  const belowChord = ({ k, wssse }: (typeof curve)[number]): number =>
    first.wssse + ((last.wssse - first.wssse) * (k - first.k)) / (last.k - first.k || 1) - wssse;
  const { k } = curve.reduce((best, point) => (belowChord(point) > belowChord(best) ? point : best));
  return { k, natural: false, reason: `k=${k} lies furthest below the line between the curve's ends.` };
}
