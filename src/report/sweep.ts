import type { Summary, SweepPoint } from "../model/summary.js";

/** The sweep in rising k. A saved model whose k was not swept joins it, unless it was trained on other rows. */
export function curveOf({ sweep, k, refit, wssseTrain, wssseTest, silhouette }: Summary): SweepPoint[] {
  const joins = !refit && sweep.length > 0 && !sweep.some((point) => point.k === k);
  return [...sweep, ...(joins ? [{ k, wssseTrain, wssseTest, silhouette }] : [])].sort((a, b) => a.k - b.k);
}

/** Whether the curve falls so far before the chosen k that on a plain axis its bend would lie flat on the floor. */
export function needsLogAxis(curve: SweepPoint[], k: number): boolean {
  const before = curve.findLast((point) => point.k < k) ?? curve[0];
  const positive = curve.every(({ wssseTrain, wssseTest }) => wssseTrain > 0 && wssseTest !== 0);
  return positive && curve[0].wssseTrain > 8 * before.wssseTrain;
}
