// Plain, slow arithmetic that shares nothing with the product, for checking its answers.

export const squaredDistance = (a, b) => a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0);

/** Metres between two [latitude, longitude] pairs, by the haversine formula on the mean Earth. */
export function metresBetween([latitudeA, longitudeA], [latitudeB, longitudeB]) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const haversine =
    Math.sin(radians(latitudeB - latitudeA) / 2) ** 2 +
    Math.cos(radians(latitudeA)) * Math.cos(radians(latitudeB)) * Math.sin(radians(longitudeB - longitudeA) / 2) ** 2;
  return 2 * 6_371_008.8 * Math.asin(Math.sqrt(haversine));
}

export function nearestCenter(point, centers, measure = squaredDistance) {
  const distances = centers.map((center) => measure(point, center));
  return distances.indexOf(Math.min(...distances));
}

export const wssseOf = (points, centers, measure = squaredDistance) =>
  points.reduce((sum, point) => sum + measure(point, centers[nearestCenter(point, centers, measure)]), 0);
