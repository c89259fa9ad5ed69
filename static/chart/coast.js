// Natural Earth's land, in the pieces that crates/bundled/coast.js cuts.
import { fetchJson } from "../chart.js";
import { dense } from "../projection.js";

/**
 * @typedef {{name: string, size: number, perDegree: number, pieces: string[]}} Scale
 * @typedef {{scales: Scale[], rings: number[][]}} World
 * @typedef {{scale: Scale, key: string, name: string, turn: number}} Wanted
 * @typedef {{land: Path2D, shore: Path2D}} Outline
 * @typedef {Outline & {origin: L.Point}} Projected
 * @typedef {import("./sheet.js").Scene} Scene
 */

/** For each scale, from the coarsest. */
const FROM_ZOOM = [-Infinity, 2.5, 5.5];
const RETRY_MS = 15_000;

/**
 * @param {number[]} steps
 * @returns {number[][]} a closed ring, in the piece's own units
 */
function cornersOf(steps) {
  const corners = [[steps[0], steps[1]]];
  for (let at = 2; at < steps.length; at += 2) {
    const [x, y] = corners[corners.length - 1];
    corners.push([x + steps[at], y + steps[at + 1]]);
  }
  return [...corners, corners[0]];
}

/**
 * At zoom 0, and from the piece's own corner, because a path keeps too few digits for more.
 * @param {number[][]} rings
 * @param {Wanted} piece
 * @param {L.CRS} crs
 * @param {number} pole
 * @returns {Projected}
 */
function project(rings, { scale, key }, crs, pole) {
  const [column, row] = key.split("-").map(Number);
  const west = column * scale.size - 180;
  const south = row * scale.size - 90;
  const side = scale.size * scale.perDegree;
  /** @param {number[]} corner */
  const latOf = ([, y]) => south + y / scale.perDegree;
  /** @param {number[]} corner */
  const place = (corner) =>
    crs.latLngToPoint(
      L.latLng(latOf(corner), west + corner[0] / scale.perDegree),
      0,
    );
  /** @type {(from: number[], to: number[]) => boolean} */
  const isCut = (from, to) =>
    [0, 1].some((axis) => from[axis] === to[axis] && to[axis] % side === 0);
  const origin = place([0, 0]);
  const land = new Path2D();
  const shore = new Path2D();
  for (const steps of rings) {
    const corners = cornersOf(steps);
    // The far pole would spread round the whole rim of a polar view.
    if (pole && corners.every((corner) => latOf(corner) * pole < -30)) continue;
    const ring = pole ? dense(corners, scale.perDegree / 4) : corners;
    ring.forEach((corner, index) => {
      const { x, y } = place(corner).subtract(origin);
      land[index ? "lineTo" : "moveTo"](x, y);
      shore[index && !isCut(ring[index - 1], corner) ? "lineTo" : "moveTo"](
        x,
        y,
      );
    });
  }
  return { land, shore, origin };
}

/**
 * The pieces with land that a view needs.
 * @param {Scale} scale
 * @param {Scene} scene
 */
function wantedOf(scale, { view, pole }) {
  const columns = 360 / scale.size;
  const first = Math.floor((view.west + 180) / scale.size);
  const last = Math.floor((view.east + 180) / scale.size);
  /** @type {Wanted[]} */
  const wanted = [];
  for (let at = first; at <= last && !(pole && at >= first + columns); at++) {
    const turns = Math.floor(at / columns);
    const lowest = Math.floor((view.south + 90) / scale.size);
    for (let row = lowest; row * scale.size - 90 <= view.north; row++) {
      const key = `${at - turns * columns}-${row}`;
      if (scale.pieces.includes(key))
        wanted.push({
          scale,
          key,
          name: `${scale.name}-${key}`,
          turn: pole ? 0 : turns,
        });
    }
  }
  return wanted;
}

export class Coast {
  /** @type {Map<string, number[][]>} */
  #loaded = new Map();
  /** @type {Set<string>} */
  #asked = new Set();
  /** @type {WeakMap<L.CRS, Map<string, Projected>>} */
  #projected = new WeakMap();

  /**
   * @param {World | null} world
   * @param {() => void} onLoad
   */
  constructor(world, onLoad) {
    this.scales = world?.scales ?? [];
    this.onLoad = onLoad;
    if (world) this.#loaded.set(`${world.scales[0].name}-0-0`, world.rings);
  }

  /**
   * The finest land that is at hand for the whole view, in pixels. Finer is asked for, if the view
   * is close enough.
   * @param {Scene} scene
   */
  outline(scene) {
    const zoom = scene.map.getZoom();
    const suitable = this.scales.filter((_, index) => zoom >= FROM_ZOOM[index]);
    const choices = suitable.map((scale) => wantedOf(scale, scene));
    choices.at(-1)?.forEach(({ name }) => this.#ask(name));
    const finest = choices.findLastIndex((pieces) =>
      pieces.every(({ name }) => this.#loaded.has(name)),
    );
    const land = new Path2D();
    const shore = new Path2D();
    for (const piece of choices[finest] ?? []) {
      const projected = this.#project(piece, scene.crs, scene.pole);
      const { x, y } = scene.fromWorld(projected.origin, piece.turn);
      const matrix = new DOMMatrix([2 ** zoom, 0, 0, 2 ** zoom, x, y]);
      land.addPath(projected.land, matrix);
      shore.addPath(projected.shore, matrix);
    }
    return { land, shore, scale: suitable[finest]?.name ?? "" };
  }

  /** The coarsest land, on a Mercator map 256 pixels wide. */
  world() {
    const [scale] = this.scales;
    if (!scale) return null;
    const piece = { scale, key: "0-0", name: `${scale.name}-0-0`, turn: 0 };
    return this.#project(piece, L.CRS.EPSG3857, 0);
  }

  /** @param {string} name */
  async #ask(name) {
    if (this.#asked.has(name) || this.#loaded.has(name)) return;
    this.#asked.add(name);
    const rings = await fetchJson(
      new URL(`../coast/${name}.json`, import.meta.url),
    );
    if (rings) this.#loaded.set(name, rings);
    else await new Promise((resume) => setTimeout(resume, RETRY_MS));
    this.#asked.delete(name);
    this.onLoad();
  }

  /**
   * @param {Wanted} piece
   * @param {L.CRS} crs
   * @param {number} pole
   */
  #project(piece, crs, pole) {
    /** @type {Map<string, Projected>} */
    const kept = this.#projected.get(crs) ?? new Map();
    this.#projected.set(crs, kept);
    const rings = this.#loaded.get(piece.name) ?? [];
    const projected = kept.get(piece.name) ?? project(rings, piece, crs, pole);
    kept.set(piece.name, projected);
    return projected;
  }
}
