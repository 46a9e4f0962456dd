import { appendFileSync } from "node:fs";
import { city } from "./shapes.js";

const BATCH = 100_000;

/** The path of a generated JSON Lines file with this many million stations. */
export const stationFile = (bench, millions) =>
  bench.data(`stations-${millions}m.jsonl`, (path) => writeStations(path, millions * 1e6));

function writeStations(path, count) {
  const places = city(count);
  for (let start = 0; start < count; start += BATCH) {
    const lines = Array.from({ length: BATCH }, (_, step) => {
      const number = start + step;
      const [latitude, longitude] = [0, 1].map((axis) => Number(places[2 * number + axis].toFixed(6)));
      const address = `Street ${number % 977} / Road ${number % 613}`;
      return `${JSON.stringify({ number, name: `${number} - ${address.toUpperCase()}`, address, latitude, longitude })}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
}
