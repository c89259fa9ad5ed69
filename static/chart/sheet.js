// The printed part of the chart, under the marks: land, limits, graticule and names.
//
// It is two canvases. The office's own background lies between them, so the built-in land shows
// wherever a tile is missing.
import { viewOf } from "../projection.js";
import { Coast } from "./coast.js";
import { drawGraticule } from "./graticule.js";
import { Lettering, readPlaces } from "./lettering.js";
import { fillOf, numeralsOf, pathOf } from "./limits.js";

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
 *
 * @typedef {import("./limits.js").Zone} Zone
 * @typedef {import("./coast.js").Outline} Outline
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
function stroke(pen, path, colour, width) {
  Object.assign(pen, {
    strokeStyle: colour,
    lineWidth: width,
    lineJoin: "bevel",
  });
  pen.stroke(path);
}

/**
 * A quick test for many points, from a small picture of the land.
 * @param {Path2D} land
 * @param {L.Point} size
 * @returns {(point: L.Point) => boolean}
 */
function seaTestOf(land, size) {
  const COARSENESS = 4;
  const { x: width, y: height } = size.divideBy(COARSENESS).ceil();
  const canvas = Object.assign(document.createElement("canvas"), {
    width,
    height,
  });
  const pen = /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d", { willReadFrequently: true })
  );
  pen.scale(1 / COARSENESS, 1 / COARSENESS);
  pen.fill(land, "evenodd");
  const { data } = pen.getImageData(0, 0, width, height);
  return (point) => {
    const { x, y } = point.divideBy(COARSENESS).floor();
    return x >= 0 && x < width && data[4 * (y * width + x) + 3] === 0;
  };
}

export class Sheet {
  /** @type {Zone[]} */
  areas = [];
  /** @type {Zone[]} */
  footprints = [];
  /** An addressed area that, like a limit, is shown at sea only. @type {Zone | null} */
  addressed = null;
  /** @type {import("./lettering.js").Place[]} */
  #places = [];
  /** Kept while the chart is dragged, so that they move with it. @type {import("./limits.js").Numeral[][] | null} */
  #numerals = null;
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

  async loadPlaces() {
    const response = await fetch(new URL("places.txt", import.meta.url)).catch(
      () => null,
    );
    if (response?.ok) this.#places = readPlaces(await response.text());
    this.refresh();
  }

  refresh() {
    this.#numerals = null;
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
    const pen = penOf(this.#lines, scene);
    this.#drawAtSea(scene, pen, outline);
    this.#letter(scene, pen, outline);
    box.dataset.coast = outline.scale;
    map.fire("drawn");
  }

  /**
   * @param {Scene} scene
   * @param {CanvasRenderingContext2D} pen
   * @param {Outline} outline
   */
  #drawAtSea(scene, pen, { land }) {
    const { layers } = this.chart;
    const { palette } = scene;
    /** @param {Zone[]} zones */
    const edges = (zones) =>
      pathOf(
        scene,
        zones.flatMap((zone) => zone.strokes),
      );
    pen.save();
    if (layers.isOn("limits"))
      stroke(pen, edges(this.areas), palette.limit, 1.1);
    if (this.addressed) {
      pen.fillStyle = palette.wash;
      pen.fill(fillOf(scene, this.addressed), "evenodd");
      stroke(pen, edges([this.addressed]), palette.accent, 1.8);
    }
    pen.globalCompositeOperation = "destination-out";
    pen.fillStyle = "black";
    pen.fill(land, "evenodd");
    pen.globalCompositeOperation = "source-over";
    pen.setLineDash([2, 4]);
    if (layers.isShown("footprints"))
      stroke(pen, edges(this.footprints), palette.good, 1.4);
    pen.restore();
  }

  /**
   * In order of importance, since the first has the choice of place.
   * @param {Scene} scene
   * @param {CanvasRenderingContext2D} pen
   * @param {Outline} outline
   */
  #letter(scene, pen, { land }) {
    const { box, layers, marks } = this.chart;
    const lettering = new Lettering(scene, pen);
    const frame = box.getBoundingClientRect();
    for (const control of box.querySelectorAll(".leaflet-control")) {
      const { left, top, width, height } = control.getBoundingClientRect();
      const corner = L.point(left - frame.left, top - frame.top);
      lettering.reserve(L.bounds(corner, corner.add([width, height])));
    }
    if (layers.isOn("graticule")) drawGraticule(scene, pen, lettering);
    marks.letter(scene, lettering);
    if (layers.isOn("limits")) {
      this.#numerals ??= numeralsOf(
        scene,
        this.areas,
        seaTestOf(land, scene.size),
      );
      const prefix = this.#numerals.length === 1 ? "NAVAREA " : "";
      for (const choices of this.#numerals)
        choices.some(({ name, at }) =>
          lettering.write(prefix + name, "area", scene.at(at.lat, at.lng)),
        );
    }
    for (const place of this.#places)
      if (layers.isOn(place.kind === "port" ? "ports" : "seas"))
        lettering.writePlace(place);
  }
}
