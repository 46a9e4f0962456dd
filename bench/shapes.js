// Generated points of several shapes. Each function gives rows in one flat array, the same on every call.
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

const [LATITUDE, LONGITUDE] = [-27.47, 153.02];

function randomFrom(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const uniform = () => uniformFloat64(generator);
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

function rowsOf(count, dimensions, nextRow) {
  const values = new Float64Array(count * dimensions);
  for (let row = 0; row < count; row++) values.set(nextRow(), row * dimensions);
  return values;
}

/** Forty overlapping districts of unequal size and spread. */
export function city(count, seed = 1) {
  const { uniform, normal } = randomFrom(seed);
  const districts = Array.from({ length: 40 }, () => ({
    center: [LATITUDE + 0.05 * normal(), LONGITUDE + 0.05 * normal()],
    spread: 0.003 + 0.012 * uniform(),
  }));
  return rowsOf(count, 2, () => {
    const { center, spread } = districts[Math.floor(districts.length * uniform() ** 2)];
    return center.map((value) => value + spread * normal());
  });
}

export function uniform(count, seed = 2) {
  const random = randomFrom(seed);
  return rowsOf(count, 2, () => [LATITUDE + 0.2 * random.uniform(), LONGITUDE + 0.2 * random.uniform()]);
}

/** Trips that start at 2,000 stations, a few of them very busy. */
export function repeats(count, seed = 3) {
  const stations = city(2000, seed);
  const { uniform } = randomFrom(seed + 1);
  return rowsOf(count, 2, () => {
    const at = 2 * Math.floor(2000 * uniform() ** 3);
    return stations.subarray(at, at + 2);
  });
}

/** Twenty-five overlapping groups in any number of dimensions. */
export function blobs(count, dimensions, seed = 4) {
  const { uniform, normal } = randomFrom(seed);
  const centers = Array.from({ length: 25 }, () => Array.from({ length: dimensions }, () => 1.5 * normal()));
  return rowsOf(count, dimensions, () => centers[Math.floor(25 * uniform())].map((value) => value + normal()));
}
