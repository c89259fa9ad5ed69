// The printed part of the chart, under the marks: the land, and then its overprint.
//
// It is two canvases. The office's own background lies between them, so the built-in land shows
// wherever a tile is missing.
import { viewOf } from "../projection.js";
import { Coast } from "./coast.js";

/**
 * One view, as all that draws needs it.
 * @typedef {object} Scene
 * @property {L.Map} map
 * @property {L.CRS} crs
 * @property {number} pole
 * @property {L.Point} size
 * @property {import("../projection.js").View} view
 * @property {number[]} turns the copies of the world that are in view
 * @property {number} em the size of the page's letters
 * @property {Record<string, string>} palette
 * @property {(point: L.Point, turn: number) => L.Point} fromWorld pixels for a point at zoom 0
 * @property {(lat: number, lon: number) => L.Point} at pixels for a position
 * @property {(lat: number, lon: number) => L.Point[]} copiesOf the same, in each copy of the world
 */

const WORLD_PIXELS = 256;

/**
 * @param {import("./plot.js").Chart} chart
 * @param {L.Map} map
 * @returns {Scene}
 */
function sceneOf({ box, pole, palette }, map) {
  const crs = map.options.crs ?? L.CRS.EPSG3857;
  const view = viewOf(map, pole);
  const corner = map.getPixelBounds().getTopLeft();
  const scale = 2 ** map.getZoom();
  const turns = [];
  for (
    let turn = Math.round(view.west / 360);
    turn <= Math.round(view.east / 360);
    turn++
  )
    turns.push(turn);
  /** @type {Scene} */
  const scene = {
    map,
    crs,
    pole,
    view,
    palette,
    size: map.getSize(),
    turns: pole ? [0] : turns,
    em: parseFloat(getComputedStyle(box).fontSize),
    fromWorld: ({ x, y }, turn) =>
      L.point(
        (x + turn * WORLD_PIXELS) * scale - corner.x,
        y * scale - corner.y,
      ),
    at: (lat, lon) =>
      scene.fromWorld(crs.latLngToPoint(L.latLng(lat, lon), 0), 0),
    copiesOf: (lat, lon) =>
      scene.turns.map((turn) => scene.at(lat, lon + 360 * turn)),
  };
  return scene;
}

/**
 * Clears the canvas, and lays it over the view.
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
function penOf(canvas, { map, size }) {
  canvas.width = Math.round(size.x * devicePixelRatio);
  canvas.height = Math.round(size.y * devicePixelRatio);
  canvas.style.width = `${size.x}px`;
  canvas.style.height = `${size.y}px`;
  L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Path2D} path
 * @param {string} colour
 * @param {number} width
 */
export function stroke(pen, path, colour, width) {
  Object.assign(pen, {
    strokeStyle: colour,
    lineWidth: width,
    lineJoin: "bevel",
  });
  pen.stroke(path);
}

export class Sheet {
  /** It is loaded after the first view. @type {import("./overprint.js").Overprint | null} */
  overprint = null;
  #ground = document.createElement("canvas");
  #lines = document.createElement("canvas");
  #isDue = false;
  /** As last drawn. @type {{scene: Scene, land: Path2D} | null} */
  #drawn = null;

  /**
   * @param {import("./plot.js").Chart} chart
   * @param {import("./coast.js").World | null} world
   */
  constructor(chart, world) {
    this.chart = chart;
    this.coast = new Coast(world, () => this.refresh());
  }

  /** @param {L.Map} map */
  addTo(map) {
    map.createPane("ground").append(this.#ground);
    map.createPane("lines").append(this.#lines);
    map.on("move", () => this.#drawSoon());
    map.on("moveend", () => this.refresh());
  }

  refresh() {
    this.overprint?.placeNumeralsAgain();
    this.#drawSoon();
  }

  /** By the coast as it was last drawn. @param {L.LatLng} at */
  isAtSea({ lat, lng }) {
    if (!this.#drawn) return false;
    const { x, y } = this.#drawn.scene
      .at(lat, lng)
      .multiplyBy(devicePixelRatio);
    return !this.#ground
      .getContext("2d")
      ?.isPointInPath(this.#drawn.land, x, y, "evenodd");
  }

  #drawSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#draw();
    });
  }

  #draw() {
    const { map, box } = this.chart;
    if (!map || map.getSize().x === 0 || map.getSize().y === 0) return;
    const scene = sceneOf(this.chart, map);
    const outline = this.coast.outline(scene);
    const ground = penOf(this.#ground, scene);
    stroke(
      ground,
      outline.shore,
      scene.palette.shore,
      map.getZoom() < 4 ? 3 : 6,
    );
    ground.fillStyle = scene.palette.land;
    ground.fill(outline.land, "evenodd");
    stroke(ground, outline.shore, scene.palette.coast, 0.8);
    this.#drawn = { scene, land: outline.land };
    this.overprint?.draw(scene, penOf(this.#lines, scene), outline);
    box.dataset.coast = outline.scale;
    map.fire("drawn");
  }
}
