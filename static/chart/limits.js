// NAVAREA limits and satellites' footprints: their lines, and where to write an area's number.
import { nearest, partsOf } from "../projection.js";

/**
 * @typedef {import("./sheet.js").Scene} Scene
 * @typedef {ReturnType<typeof partsOf> & {name: string}} Zone
 * @typedef {{name: string, at: L.LatLng}} Numeral
 */

/**
 * @param {{name: string, geometry: GeoJSON.Geometry}} named
 * @returns {Zone}
 */
export const zoneOf = ({ name, geometry }) => ({ name, ...partsOf(geometry) });

/**
 * In pixels. It is cut to the view, because dashing the whole of a line is slow when close in.
 * @param {Scene} scene
 * @param {number[][][]} lines
 */
export function pathOf({ at, size, turns, pole }, lines) {
  const view = L.bounds([-5, -5], size.add([5, 5]));
  const path = new Path2D();
  for (const turn of turns) {
    for (const line of lines) {
      if (pole && line.every(([, lat]) => lat * pole < 0)) continue;
      const points = line.map(([lon, lat]) => at(lat, lon + 360 * turn));
      /** @type {L.Point | undefined} */
      let end;
      points.slice(1).forEach((to, index) => {
        const seen = L.LineUtil.clipSegment(points[index], to, view);
        if (!seen) return;
        if (!end?.equals(seen[0])) path.moveTo(seen[0].x, seen[0].y);
        end = seen[1];
        path.lineTo(end.x, end.y);
      });
    }
  }
  return path;
}

/**
 * @param {Scene} scene
 * @param {Zone} zone
 */
export function fillOf({ at, turns }, { fills }) {
  const path = new Path2D();
  for (const turn of turns) {
    for (const ring of fills.flat()) {
      ring.forEach(([lon, lat], index) => {
        const { x, y } = at(lat, lon + 360 * turn);
        path[index ? "lineTo" : "moveTo"](x, y);
      });
    }
  }
  return path;
}

/**
 * @param {Zone} zone
 * @param {L.LatLng} at
 */
export function holds({ fills }, { lat, lng }) {
  const lon = nearest(lng, 0);
  let isInside = false;
  for (const ring of fills.flat()) {
    for (let index = 1; index < ring.length; index++) {
      const [fromLon, fromLat] = ring[index - 1];
      const [toLon, toLat] = ring[index];
      if (fromLat > lat === toLat > lat) continue;
      const crossing =
        fromLon + ((lat - fromLat) / (toLat - fromLat)) * (toLon - fromLon);
      if (crossing > lon) isInside = !isInside;
    }
  }
  return isInside;
}

/** The room that a number wants, in widths of a letter. */
const AROUND = [-1.8, 0, 1.8].flatMap((x) => [-1, 1].map((y) => [x, y]));

/**
 * For each area in view, the places for its number, the best first: at sea, and near the middle of
 * what is seen of the area. A view within one area has its number at the top, clear of the marks.
 * @param {Scene} scene
 * @param {Zone[]} areas
 * @param {(point: L.Point) => boolean} isAtSea
 * @returns {Numeral[][]}
 */
export function numeralsOf({ map, size, em }, areas, isAtSea) {
  const CHOICES = 8;
  const spacing = Math.max(1.6 * em, Math.sqrt(size.x * size.y) / 30);
  /** @type {Map<string, {area: Zone, points: L.Point[]}>} */
  const seen = new Map();
  for (let x = spacing; x < size.x; x += spacing) {
    for (let y = spacing; y < size.y; y += spacing) {
      const at = map.containerPointToLatLng([x, y]);
      const area = areas.find((area) => holds(area, at));
      if (!area || !isAtSea(L.point(x, y))) continue;
      // A wide view shows an area once for each copy of the world.
      const copy = Math.round((at.lng - area.fills[0][0][0][0]) / 360);
      const key = `${area.name} ${map.options.crs?.wrapLng ? copy : 0}`;
      const entry = seen.get(key) ?? { area, points: [] };
      entry.points.push(L.point(x, y));
      seen.set(key, entry);
    }
  }
  // The only number in view is written in full: NAVAREA IV.
  const breadth = seen.size > 1 ? em : 2.5 * em;
  return [...seen.values()].map(({ area, points }) => {
    const sum = points.reduce((sum, point) => sum.add(point));
    const goal =
      seen.size > 1 ? sum.divideBy(points.length) : L.point(size.x / 2, 0);
    points.sort((one, other) => one.distanceTo(goal) - other.distanceTo(goal));
    /** @param {L.Point} point */
    const isClear = (point) =>
      AROUND.map(([x, y]) => point.add([x * breadth, y * em])).every(
        (near) =>
          isAtSea(near) && holds(area, map.containerPointToLatLng(near)),
      );
    const clear = points.slice(0, 150).filter(isClear);
    return (clear.length ? clear : points).slice(0, CHOICES).map((point) => ({
      name: area.name,
      at: map.containerPointToLatLng(point),
    }));
  });
}
