// Parallels and meridians, their labels, and the graduated border of a sea chart.
import { borderLabel } from "./notation.js";

/**
 * @typedef {import("./sheet.js").Scene} Scene
 * @typedef {import("./lettering.js").Lettering} Lettering
 */

/** Minutes between lines, each with the number of bars that the border has for it. */
const STEPS = [
  [0.02, 2],
  [0.05, 5],
  [0.1, 5],
  [0.2, 4],
  [0.5, 5],
  [1, 5],
  [2, 4],
  [5, 5],
  [10, 5],
  [20, 4],
  [30, 6],
  [60, 6],
  [120, 4],
  [300, 5],
  [600, 5],
  [1200, 4],
  [1800, 6],
  [3600, 6],
].map(([minutes, bars]) => ({ minutes, bars }));
const BORDER = 4;

/**
 * @param {number} degrees across the view
 * @param {number} lines that there is room for
 */
const stepFor = (degrees, lines) =>
  STEPS.find(({ minutes }) => (degrees * 60) / minutes <= lines) ??
  STEPS[STEPS.length - 1];

/**
 * @param {number} from
 * @param {number} to
 * @param {number} minutes
 */
function multiples(from, to, minutes) {
  const first = Math.ceil((from * 60) / minutes);
  const count = Math.floor((to * 60) / minutes) - first + 1;
  return Array.from(
    { length: count },
    (_, index) => ((first + index) * minutes) / 60,
  );
}

/**
 * @param {Scene} scene
 * @param {CanvasRenderingContext2D} pen
 * @param {number} lonBar minutes
 * @param {number} latBar minutes
 */
function drawBorder({ view, size, at, palette }, pen, lonBar, latBar) {
  pen.lineWidth = 2 * BORDER;
  pen.strokeStyle = palette.panel;
  pen.strokeRect(0, 0, size.x, size.y);
  pen.fillStyle = palette.border;
  for (const lon of multiples(view.west - lonBar / 60, view.east, 2 * lonBar)) {
    const { x } = at(0, lon);
    for (const y of [0, size.y - BORDER])
      pen.fillRect(x, y, at(0, lon + lonBar / 60).x - x, BORDER);
  }
  for (const lat of multiples(
    view.south - latBar / 60,
    view.north,
    2 * latBar,
  )) {
    const { y } = at(lat, 0);
    for (const x of [0, size.x - BORDER])
      pen.fillRect(x, y, BORDER, at(lat + latBar / 60, 0).y - y);
  }
  pen.lineWidth = 1;
  pen.strokeStyle = palette.border;
  pen.strokeRect(
    BORDER - 0.5,
    BORDER - 0.5,
    size.x - 2 * BORDER + 1,
    size.y - 2 * BORDER + 1,
  );
}

/**
 * @param {Scene} scene
 * @param {CanvasRenderingContext2D} pen
 * @param {Lettering} lettering
 */
function drawMercator(scene, pen, lettering) {
  const { view, size, at, em } = scene;
  const across = stepFor(
    view.east - view.west,
    Math.max(size.x / (5.5 * em), 4),
  );
  // Far from the equator, or in a low box, the meridians' step would leave too few parallels.
  const atLeast = stepFor(view.north - view.south, 6);
  const along = atLeast.minutes < across.minutes ? atLeast : across;
  const lons = multiples(view.west, view.east, across.minutes);
  const lats = multiples(
    Math.max(view.south, -85),
    Math.min(view.north, 85),
    along.minutes,
  );
  pen.beginPath();
  for (const lon of lons) pen.rect(Math.round(at(0, lon).x), 0, 1, size.y);
  for (const lat of lats) pen.rect(0, Math.round(at(lat, 0).y), size.x, 1);
  pen.fillStyle = scene.palette.grid;
  pen.fill();
  drawBorder(
    scene,
    pen,
    across.minutes / across.bars,
    along.minutes / along.bars,
  );
  for (const lon of lons) {
    const place = L.point(at(0, lon).x, size.y - BORDER - 0.8 * em);
    lettering.write(borderLabel(lon, "EW", across.minutes), "grid", place);
  }
  for (const lat of lats) {
    const place = L.point(BORDER + 4, at(lat, 0).y);
    lettering.write(
      borderLabel(lat, "NS", along.minutes),
      "grid",
      place,
      "left",
    );
  }
}

/**
 * Each line is labelled at the first of its points where there is room.
 * @param {Scene} scene
 * @param {CanvasRenderingContext2D} pen
 * @param {Lettering} lettering
 */
function drawPolar({ view, size, at, em, pole, palette }, pen, lettering) {
  const POINTS = 180;
  const room = Math.max(size.x, size.y) / (7 * em);
  const isWhole = view.east - view.west >= 360;
  const across = isWhole
    ? 1800
    : stepFor(view.east - view.west, room + 2).minutes;
  const along = stepFor(
    view.north - view.south,
    isWhole ? room * 0.7 : room,
  ).minutes;
  const [outer, inner] =
    pole > 0 ? [view.south, view.north] : [view.north, view.south];
  /** @type {(label: string, pointAt: (share: number) => L.Point) => {label: string, points: L.Point[]}} */
  const line = (label, pointAt) => ({
    label,
    points: Array.from({ length: POINTS + 1 }, (_, index) =>
      pointAt(index / POINTS),
    ),
  });
  const meridians = multiples(view.west, view.east - 1e-9, across).map((lon) =>
    line(borderLabel(lon, "EW", across), (share) =>
      at(outer + (inner - outer) * share, lon),
    ),
  );
  // Off the meridians, whose own labels stand on them.
  const start = isWhole ? 15 : view.west;
  const parallels = multiples(view.south, view.north, along)
    .filter((lat) => Math.abs(lat) < 90)
    .map((lat) =>
      line(borderLabel(lat, "NS", along), (share) =>
        at(lat, start + (view.east - view.west) * share),
      ),
    );
  const lines = [...meridians, ...parallels];
  pen.beginPath();
  for (const { points } of lines)
    points.forEach(({ x, y }, index) => pen[index ? "lineTo" : "moveTo"](x, y));
  pen.lineWidth = 1;
  pen.strokeStyle = palette.grid;
  pen.stroke();
  for (const { label, points } of lines)
    points.some((point) => lettering.write(label, "grid", point));
}

/** @type {typeof drawMercator} */
export function drawGraticule(scene, pen, lettering) {
  (scene.pole ? drawPolar : drawMercator)(scene, pen, lettering);
}
