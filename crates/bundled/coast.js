// Cuts Natural Earth's land into square pieces at three scales, so that a chart loads only what it
// shows. static/chart/coast.js reads them.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { clipPolygon } from "lineclip";
import { feature } from "topojson-client";

/** @typedef {[number, number][]} Ring */

/** A piece is `size` degrees square, and its corners are counted in 1/`perDegree` of a degree. */
const WORLD = { name: "110m", size: 360, perDegree: 20 };
const FINER = [
  { name: "50m", size: 45, perDegree: 100 },
  { name: "10m", size: 15, perDegree: 1000 },
];

/**
 * With longitudes that never jump, and closed over the South Pole if it goes round that.
 * @param {number[][]} ring
 * @returns {Ring}
 */
function flatten(ring) {
  const start = ring[0][0];
  let previous = start;
  /** @type {Ring} */
  const flat = ring.map(([lon, lat]) => {
    previous = lon + 360 * Math.round((previous - lon) / 360);
    return [previous, lat];
  });
  const isRoundThePole = Math.abs(previous - start) > 180;
  return isRoundThePole ? [...flat, [previous, -90], [start, -90]] : flat;
}

/**
 * Shores and lake shores alike: the chart fills them by the even-odd rule.
 * @param {string} name
 */
function ringsOf(name) {
  const path = `node_modules/world-atlas/land-${name}.json`;
  const atlas = JSON.parse(readFileSync(path, "utf8"));
  /** @type {import("topojson-specification").GeometryCollection} */
  const objects = atlas.objects.land;
  const land = /** @type {GeoJSON.MultiPolygon} */ (
    feature(atlas, objects).features[0].geometry
  );
  return land.coordinates
    .flat()
    .filter((ring) => ring.some(([, lat]) => lat > -89))
    .map(flatten);
}

/**
 * The parts of a ring between lines `size` degrees apart, each with the line that it starts at.
 * @param {Ring} ring
 * @param {0 | 1} axis
 * @param {number} size
 */
function* strips(ring, axis, size) {
  const origin = axis === 0 ? -180 : -90;
  const least = ring.reduce((found, at) => Math.min(found, at[axis]), Infinity);
  const most = ring.reduce((found, at) => Math.max(found, at[axis]), -Infinity);
  const first = origin + size * Math.floor((least - origin) / size);
  for (let from = first; from < most; from += size) {
    /** @type {[number, number, number, number]} */
    const box = [-1000, -1000, 1000, 1000];
    box[axis] = from;
    box[axis + 2] = from + size;
    yield { from, part: /** @type {Ring} */ (clipPolygon(ring, box)) };
  }
}

/**
 * Each corner as two whole steps, east and north, from the one before.
 * @param {Ring} ring
 * @param {number} west
 * @param {number} south
 * @param {number} perDegree
 */
function stepsOf(ring, west, south, perDegree) {
  const steps = [];
  let last = { x: 0, y: 0 };
  for (const [lon, lat] of ring) {
    const x = Math.round((lon - west) * perDegree);
    const y = Math.round((lat - south) * perDegree);
    if (steps.length === 0 || x !== last.x || y !== last.y)
      steps.push(x - last.x, y - last.y);
    last = { x, y };
  }
  return steps;
}

/**
 * The rings of each piece that has land, by its column and row from 180W 90S.
 * @param {typeof WORLD} scale
 */
function piecesOf({ name, size, perDegree }) {
  /** @type {Record<string, number[][]>} */
  const pieces = {};
  for (const ring of ringsOf(name)) {
    for (const { from: west, part: strip } of strips(ring, 0, size)) {
      for (const { from: south, part } of strips(strip, 1, size)) {
        const steps = stepsOf(part, west, south, perDegree);
        const key = `${((west + 900) % 360) / size}-${(south + 90) / size}`;
        if (steps.length >= 6) (pieces[key] ??= []).push(steps);
      }
    }
  }
  return pieces;
}

rmSync("coast", { recursive: true, force: true });
mkdirSync("coast");
const scales = [{ ...WORLD, pieces: ["0-0"] }];
const files = ["coast/world.json"];
for (const scale of FINER) {
  const pieces = piecesOf(scale);
  scales.push({ ...scale, pieces: Object.keys(pieces) });
  for (const [key, rings] of Object.entries(pieces)) {
    const file = `coast/${scale.name}-${key}.json`;
    writeFileSync(file, JSON.stringify(rings));
    files.push(file);
  }
}
const world = { scales, rings: piecesOf(WORLD)["0-0"] };
writeFileSync("coast/world.json", JSON.stringify(world));
writeFileSync("files.rs", `files_with!${JSON.stringify(files)}`);
