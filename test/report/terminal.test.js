import { expect, test } from "vitest";
import { curveForTerminal } from "../../src/report/terminal.ts";

const summaryOf = (ks, k, wssse = (k) => 12 / k, rest = {}) => ({
  sweep: ks.map((k) => ({ k, wssseTrain: wssse(k), wssseTest: null, silhouette: null })),
  k,
  wssseTrain: wssse(k),
  wssseTest: null,
  ...rest,
});
const KS = [2, 3, 4, 5, 6, 7, 8, 10, 15, 20];

const marksIn = (text, pattern) =>
  text.split("\n").flatMap((line, row) => [...line.matchAll(pattern)].map(({ index }) => ({ row, column: index })));

test("the curve falls from left to right, with the chosen k above its label", () => {
  const text = curveForTerminal(summaryOf(KS, 6), 80);
  const points = marksIn(text, /[●◆]/g).sort((a, b) => a.column - b.column);
  // Ten rows span 0 to the first value, 6, below one line of title.
  expect(points.map(({ row }) => row)).toEqual(KS.map((k) => 10 - Math.round((9 * (12 / k)) / 6)));
  expect(marksIn(text, /◆| (?<=5 +)(?=6 )|▲ k=6 chosen/g).map(({ column }) => column - points[4].column)).toEqual([
    0, -1, 0,
  ]);
});

test.each([40, 80, 200])("it fits %i columns whatever was swept and chosen", (width) => {
  const many = Array.from({ length: 2000 }, (_, at) => at + 1);
  const summaries = [
    ...[1, 2, 10, 20, 5000].flatMap((k) => [summaryOf(KS, k), summaryOf(KS, k, undefined, { refit: true })]),
    ...[1, 1000, 1250, 2000].map((k) => summaryOf(many, k, (k) => 1.2345e140 / k ** 3)),
    summaryOf(KS, 3, () => 0),
  ];
  for (const summary of summaries) {
    const text = curveForTerminal(summary, width);
    expect(Math.max(...text.split("\n").map(({ length }) => length))).toBeLessThanOrEqual(width);
    expect(text).toContain(`k=${summary.k} chosen`);
    expect(marksIn(text, /▲/g)[0].column).toBe(marksIn(text, /┊/g)[0].column);
  }
});

test("fewer than two points make no curve", () => {
  expect([summaryOf([], 4), summaryOf([4], 4)].map((summary) => curveForTerminal(summary, 80))).toEqual(["", ""]);
});
