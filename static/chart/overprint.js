// What is printed over the land and sea: limits, the graticule and names.
import { drawGraticule } from "./graticule.js";
import { Lettering, readPlaces } from "./lettering.js";
import { fillOf, numeralsOf, pathOf, zoneOf } from "./limits.js";
import { stroke } from "./sheet.js";

/**
 * @typedef {import("./sheet.js").Scene} Scene
 * @typedef {import("./limits.js").Zone} Zone
 * @typedef {import("./coast.js").Outline} Outline
 */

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

export class Overprint {
  /** @type {Zone[]} */
  areas = [];
  /** @type {Zone[]} */
  footprints = [];
  /** @type {import("./lettering.js").Place[]} */
  #places = [];
  /** Kept while the chart is dragged, so that they move with it. @type {import("./limits.js").Numeral[][] | null} */
  #numerals = null;

  /** @param {import("./plot.js").Chart} chart */
  constructor(chart) {
    this.chart = chart;
  }

  /** @param {Promise<any>} answer of /chart.json */
  async loadLimits(answer) {
    const limits = await answer;
    if (!limits)
      return this.chart.notify(
        "limits",
        "The NAVAREA limits could not be loaded.",
      );
    this.areas = limits.areas.map(zoneOf);
    this.footprints = limits.footprints.map(zoneOf);
    this.chart.sheet.refresh();
  }

  async loadPlaces() {
    const response = await fetch(new URL("places.txt", import.meta.url)).catch(
      () => null,
    );
    if (response?.ok) this.#places = readPlaces(await response.text());
    this.chart.sheet.refresh();
  }

  placeNumeralsAgain() {
    this.#numerals = null;
  }

  /**
   * @param {Scene} scene
   * @param {CanvasRenderingContext2D} pen
   * @param {Outline} outline
   */
  draw(scene, pen, outline) {
    this.#drawAtSea(scene, pen, outline);
    this.#letter(scene, pen, outline);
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
    const { seaArea } = this.chart;
    if (seaArea) {
      const addressed = zoneOf({ name: "", geometry: seaArea });
      pen.fillStyle = palette.wash;
      pen.fill(fillOf(scene, addressed), "evenodd");
      stroke(pen, edges([addressed]), palette.accent, 1.8);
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
