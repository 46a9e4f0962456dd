import type { Coordinates } from "../input/features.js";
import type { Clustering } from "../model/clustering.js";
import { EARTH_RADIUS } from "../model/space.js";
import type { Picture, Summary } from "../model/summary.js";
import { extentOf } from "./axes.js";
import { type Box, cellsOf } from "./cells.js";
import { boxAround, cutAtDateLine } from "./projection.js";
import { offStroke, ringsOf } from "./rings.js";
import { type Position, RADIANS, surfaceOf } from "./surface.js";

/** Outlines are written to a tenth of a millimetre. */
const STEPS_PER_DEGREE = 1e9;
/** In degrees, about 50 m: the least room that outlines leave around the outermost stations. */
const LEAST_MARGIN = 0.0005;

/** Each zone's outline, then each zone's centre, as RFC 7946 GeoJSON with one feature to a line. */
export function zonesGeoJson(summary: Summary, picture: Picture, model: Clustering, axes: Coordinates): string {
  const centres = model.centers.map((center): Position => [center[axes.longitude], center[axes.latitude]]);
  const surface = surfaceOf(model, axes.longitude, axes.latitude);
  const box = coveredBox(summary, picture, centres, axes);
  const features = cellsOf(surface, centres, cutAtDateLine(box)).map(({ parts }, cluster) => {
    // GeoJSON's lines are straight in degrees, and a geodesic model's borders are not: they are followed in short steps.
    const tolerance = Math.max(1 / STEPS_PER_DEGREE, (metresOf(summary, cluster) / EARTH_RADIUS / RADIANS) * 1e-6);
    const polygons = parts
      .flatMap((slabs) => ringsOf(surface, slabs, (...points) => offStroke(...points) <= tolerance))
      .flatMap((ring) => close(ring) ?? []);
    if (polygons.length === 0) return null;
    return polygons.length === 1
      ? { type: "Polygon", coordinates: polygons[0] }
      : { type: "MultiPolygon", coordinates: polygons };
  });
  const line = (kind: string, cluster: number, geometry: object | null): string => {
    const { radius, radiusMetres, nearest } = summary.clusters[cluster];
    const size = summary.sizes[cluster];
    const properties = { kind, cluster, size, radius, radiusMetres, nearest: nearest?.name ?? null };
    return JSON.stringify({ type: "Feature", properties, geometry });
  };
  const lines = [
    ...features.map((geometry, cluster) => line("zone", cluster, geometry)),
    ...centres.map((coordinates, cluster) => line("center", cluster, { type: "Point", coordinates })),
  ];
  return `{"type":"FeatureCollection","features":[\n${lines.join(",\n")}\n]}\n`;
}

const metresOf = ({ clusters }: Summary, cluster: number): number => clusters[cluster].radiusMetres ?? 0;

/** A box a little larger than every station and centre. Its east passes 180 when it lies across the date line. */
function coveredBox(summary: Summary, { bounds }: Picture, centres: Position[], axes: Coordinates): Box {
  const span = (feature: number, at: number): [number, number] =>
    extentOf([bounds.min[feature], bounds.max[feature], ...centres.map((centre) => centre[at])]);
  const [south, north] = span(axes.latitude, 1);
  let [west, east] = span(axes.longitude, 0);
  // The bounds say nothing of a gap around Greenwich, but no station is further from its centre than the radius.
  const [wrappedWest, wrappedEast] = extentOf(
    centres.flatMap(([x, y], cluster) => {
      const around = boxAround([x < 0 ? x + 360 : x, y], metresOf(summary, cluster) / EARTH_RADIUS / RADIANS);
      return [around.west, around.east];
    }),
  );
  if (east - west > 180 && wrappedEast - wrappedWest < east - west) [west, east] = [wrappedWest, wrappedEast];
  const squeeze = Math.cos(((south + north) / 2) * RADIANS);
  const margin = Math.max(LEAST_MARGIN, 0.05 * Math.max(north - south, (east - west) * squeeze));
  const sideways = margin / Math.max(squeeze, 0.01);
  [west, east] =
    east > 180 ? [west - sideways, east + sideways] : [Math.max(-180, west - sideways), Math.min(180, east + sideways)];
  return { west, east, south: Math.max(-90, south - margin), north: Math.min(90, north + margin) };
}

/** A polygon of one closed ring, rounded and without repeats, in a list; null when rounding leaves no area. */
function close(ring: Position[]): Position[][][] | null {
  const steps = ring.map((position) => position.map((degrees) => Math.round(degrees * STEPS_PER_DEGREE)));
  const kept: number[][] = [];
  // Two edges give their common corner each with its own rounding, which would tie a tiny knot in the ring.
  const apart = (a: number[], b: number[]): boolean => Math.abs(a[0] - b[0]) > 2 || Math.abs(a[1] - b[1]) > 2;
  for (const step of steps) if (kept.length === 0 || apart(step, kept[kept.length - 1])) kept.push(step);
  if (!apart(kept[0], kept[kept.length - 1])) kept.pop();
  if (kept.length < 3) return null;
  return [[[...kept, kept[0]].map(([x, y]) => [x / STEPS_PER_DEGREE, y / STEPS_PER_DEGREE])]];
}
