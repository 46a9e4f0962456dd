// Writes examples/stations.generated.json: made-up stations along a made-up river, in the shape of Brisbane's file.
import { writeFileSync } from "node:fs";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

const generator = xoroshiro128plus(20261221);
const random = () => uniformFloat64(generator);
const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

const districts = [
  { name: "Centre", latitude: -27.469, longitude: 153.026, spread: 0.0028, stations: 38 },
  { name: "Valley", latitude: -27.455, longitude: 153.037, spread: 0.0026, stations: 26 },
  { name: "Wharf", latitude: -27.467, longitude: 153.049, spread: 0.0027, stations: 24 },
  { name: "South Bank", latitude: -27.484, longitude: 153.029, spread: 0.0024, stations: 22 },
  { name: "West", latitude: -27.479, longitude: 153.009, spread: 0.0028, stations: 24 },
  { name: "Campus", latitude: -27.492, longitude: 152.995, spread: 0.0026, stations: 16 },
];

const stations = districts
  .flatMap((district) => Array.from({ length: district.stations }, (_, index) => ({ district, index })))
  .map(({ district, index }, at) => ({
    number: at + 1,
    name: `${at + 1} - GENERATED ${district.name.toUpperCase()} ${index + 1}`,
    address: `Generated address ${index + 1}, ${district.name}`,
    latitude: Number((district.latitude + district.spread * normal()).toFixed(6)),
    longitude: Number((district.longitude + district.spread * normal()).toFixed(6)),
  }));

const text = `[\n${stations.map((station) => JSON.stringify(station)).join(",\n")}\n]\n`;
writeFileSync(new URL("../examples/stations.generated.json", import.meta.url), text);
