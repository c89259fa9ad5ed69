// Turns Natural Earth's land from spherical TopoJSON into flat GeoJSON, with no edge that jumps across the map.
import { readFileSync, writeFileSync } from "node:fs";
import { feature } from "topojson-client";

/**
 * @param {number[][]} ring
 * @returns {number[][]}
 */
function flatten(ring) {
  let previous = ring[0][0];
  const flat = ring.map(([lon, lat]) => {
    previous = lon + 360 * Math.round((previous - lon) / 360);
    return [Number(previous.toFixed(2)), Number(lat.toFixed(2))];
  });
  const roundThePole = Math.abs(previous - ring[0][0]) > 180;
  return roundThePole
    ? [...flat, [previous, -90], [ring[0][0], -90], flat[0]]
    : flat;
}

for (const scale of ["110m", "50m"]) {
  const atlas = JSON.parse(
    readFileSync(`node_modules/world-atlas/land-${scale}.json`, "utf8"),
  );
  const land = /** @type {GeoJSON.MultiPolygon} */ (
    feature(
      atlas,
      /** @type {import("topojson-specification").GeometryCollection} */ (
        atlas.objects.land
      ),
    ).features[0].geometry
  );
  // A polygon is moved by whole turns to start on the map, and its holes to lie within it.
  const coordinates = land.coordinates.map((rings) => {
    const flat = rings.map(flatten);
    const west = Math.min(...flat[0].map(([lon]) => lon));
    const shift = 360 * Math.round(west / 360);
    return flat.map((ring) =>
      ring.map(([lon, lat]) => [
        Number(
          (
            lon -
            shift -
            360 * Math.floor((ring[0][0] - west) / 360.01)
          ).toFixed(2),
        ),
        lat,
      ]),
    );
  });
  writeFileSync(
    `land-${scale}.json`,
    JSON.stringify({ type: "MultiPolygon", coordinates }),
  );
}
