import kernel from "./nearest.wat";
import { squaredGap } from "./points.js";

// Only the DOM's library has these types.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: { scan: Scanner["scan"] } };
};

const PAGE = 65_536;
let compiled: object | undefined;

/** Finds the nearest two centres of many rows at once. Fill its arrays, call `scan`, and read the results. */
export class Scanner {
  readonly dimensions: number;
  readonly rows: Float64Array;
  readonly centers: Float64Array;
  /** Added to every squared distance from a centre; 0 at first. */
  readonly offsets: Float64Array;
  /** Which rows and centres to scan; at first 0, 1, 2… */
  readonly rowList: Int32Array;
  readonly centerList: Int32Array;
  /** By place in `rowList`: the nearest centre (the first listed wins a tie) and the two least squared distances. */
  readonly labels: Int32Array;
  readonly best: Float64Array;
  readonly second: Float64Array;
  /** Scans the first `rowCount` listed rows against the first `centerCount` listed centres. Neither may be 0. */
  readonly scan: (rowCount: number, centerCount: number) => void;

  constructor(dimensions: number, mostRows: number, mostCenters: number) {
    const [rows, centers] = [4 * Math.ceil(mostRows / 4), 4 * Math.ceil(mostCenters / 4)];
    const stride = 8 * dimensions;
    let size = 4 * stride;
    const reserve = (bytes: number): number => {
      size += bytes;
      return size - bytes;
    };
    const at = {
      rows: reserve(rows * stride),
      centers: reserve(centers * stride),
      offsets: reserve(centers * 8),
      best: reserve(rows * 8),
      second: reserve(rows * 8),
      labels: reserve(rows * 4),
      rowList: reserve(rows * 4),
      centerList: reserve(centers * 4),
    };
    const simd = instantiate(size, { stride, ...at });
    const buffer = simd?.buffer ?? new ArrayBuffer(size);
    this.dimensions = dimensions;
    this.rows = new Float64Array(buffer, at.rows, rows * dimensions);
    this.centers = new Float64Array(buffer, at.centers, mostCenters * dimensions);
    this.offsets = new Float64Array(buffer, at.offsets, mostCenters);
    this.best = new Float64Array(buffer, at.best, rows);
    this.second = new Float64Array(buffer, at.second, rows);
    this.labels = new Int32Array(buffer, at.labels, rows);
    this.rowList = countUp(new Int32Array(buffer, at.rowList, rows));
    this.centerList = countUp(new Int32Array(buffer, at.centerList, mostCenters));
    this.scan = simd?.scan ?? ((rowCount, centerCount) => scanPlainly(this, rowCount, centerCount));
  }
}

/** Fills a list with 0, 1, 2… */
export function countUp(list: Int32Array): Int32Array {
  for (let at = 0; at < list.length; at++) list[at] = at;
  return list;
}

function instantiate(size: number, layout: object): { buffer: ArrayBuffer; scan: Scanner["scan"] } | undefined {
  try {
    compiled ??= new WebAssembly.Module(kernel);
    const memory = new WebAssembly.Memory({ initial: Math.ceil(size / PAGE) });
    const { scan } = new WebAssembly.Instance(compiled, { layout: { memory, ...layout } }).exports;
    return { buffer: memory.buffer, scan };
  } catch {
    // A WebAssembly memory reserves gigabytes of addresses, which `ulimit -v` forbids, and old processors lack SIMD.
    return undefined;
  }
}

function scanPlainly(scanner: Scanner, rowCount: number, centerCount: number): void {
  const { dimensions, rows, centers, offsets, rowList, centerList, labels, best, second } = scanner;
  for (let at = 0; at < rowCount; at++) {
    labels[at] = centerList[0];
    best[at] = second[at] = Number.POSITIVE_INFINITY;
    for (let listed = 0; listed < centerCount; listed++) {
      const center = centerList[listed];
      const gap = offsets[center] + squaredGap(rows, rowList[at], centers, center, dimensions);
      if (gap < best[at]) {
        second[at] = best[at];
        best[at] = gap;
        labels[at] = center;
      } else if (gap < second[at]) second[at] = gap;
    }
  }
}
