// The chart: a Leaflet map, the printed sheet on it, and whatever the page's #drawing holds on top.
import { crsOf, fit, meridianOf, poleOf, unionOf } from "../projection.js";
import { Layers } from "./layers.js";
import { groupOf, LAYERS_OF_MARKS, Marks } from "./marks.js";
import { Sheet } from "./sheet.js";

/**
 * @typedef {import("./marks.js").Named} Named
 * @typedef {{home: number[] | null, backdrop?: import("./backdrop.js").Backdrop | null}} Office
 * @typedef {{shapes: Named[], extent: number[] | null, count: number, hasMore: boolean}} InForce
 *
 * @typedef {object} Drawing
 * @property {GeoJSON.Geometry | null} [addressed]
 * @property {boolean} [isSeaArea]
 * @property {Named[]} shapes
 * @property {Named[]} [nearby]
 * @property {number[] | null} extent
 */

const WHOLE_WORLD = [-58, -180, 72, 180];
const COLOURS =
  `accent border chart-mark coast distress edge good grid halo ink inset-land land land-name
  limit panel quiet shore urgency wash water-name`.split(/\s+/);

/** A canvas knows no custom properties. @param {HTMLElement} within */
function paletteOf(within) {
  const probe = within.appendChild(document.createElement("i"));
  const entries = COLOURS.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return /** @type {Record<string, string>} */ (Object.fromEntries(entries));
}

export class Chart {
  /** @type {L.Map | undefined} */
  map;
  pole = 0;
  /** Emptied whenever the drawing changes. @type {L.LayerGroup} */
  top = L.layerGroup();
  /** @type {((at: L.LatLng, isClick: boolean) => void) | null} */
  onPoint = null;
  /** The provider's own waters, for when there is nothing else to look at. @type {number[] | null} */
  home = null;
  /** An addressed area that, like a limit, is shown at sea only. @type {GeoJSON.Geometry | null} */
  seaArea = null;
  #meridian = 0;
  /** What the page asks to have in view. */
  #extent = WHOLE_WORLD;
  /** What is in view, until the user moves the chart. @type {number[] | null} */
  #fitted = null;
  /** @type {InForce | null} */
  #inForce = null;
  /** @type {Map<string, string>} */
  #notices = new Map();

  /**
   * @param {HTMLElement} box
   * @param {import("./coast.js").World | null} world
   */
  constructor(box, world) {
    this.box = box;
    this.frame = /** @type {HTMLElement} */ (box.closest(".plot"));
    this.palette = paletteOf(this.frame);
    this.layers = new Layers(this.frame);
    this.sheet = new Sheet(this, world);
    this.marks = new Marks(this);
    if (!world)
      this.notify(
        "coast",
        "The coast could not be loaded. Load the page again.",
      );
    const repaint = () => {
      this.palette = paletteOf(this.frame);
      this.map?.fire("repaint");
      if (this.map) this.#drawMarks();
    };
    this.layers.addEventListener("change", repaint);
    matchMedia("(prefers-color-scheme: dark)").addEventListener(
      "change",
      repaint,
    );
    new MutationObserver(repaint).observe(document.documentElement, {
      attributeFilter: ["data-theme"],
    });
    new ResizeObserver(() => this.#resize()).observe(box);
  }

  /**
   * A geometry as Leaflet layers, right in every projection and across the 180th meridian.
   * @param {GeoJSON.Geometry} geometry
   * @param {L.PathOptions} look
   * @param {string} [label]
   */
  layer(geometry, look, label) {
    const group = groupOf(
      geometry,
      { ...look, interactive: Boolean(label) },
      this.pole,
    );
    // An element, since Leaflet would take a string for HTML.
    const caption = Object.assign(document.createElement("span"), {
      textContent: label,
    });
    return label ? group.bindTooltip(caption, { sticky: true }) : group;
  }

  /** Whether clicks belong to a drawing tool just now. Leaflet-Geoman gives the box such a class. */
  isDrawing() {
    return (
      this.onPoint !== null || this.box.matches(".drawing, .geoman-draw-cursor")
    );
  }

  /**
   * A line below the chart, which an empty text removes.
   * @param {string} subject
   * @param {string} text
   */
  notify(subject, text) {
    this.#notices.set(subject, text);
    const line = /** @type {HTMLElement} */ (
      this.frame.querySelector(".plot-notices")
    );
    const all = [...this.#notices.values()].filter(Boolean).join(" ");
    if (line.textContent !== all) line.textContent = all;
  }

  /** @returns {Drawing} */
  drawing() {
    const json = document.querySelector("#drawing data")?.getAttribute("value");
    return json ? JSON.parse(json) : { shapes: [], extent: null };
  }

  /** The view moves only when there is something new to see. */
  draw() {
    const wanted = [this.drawing().extent, this.#inForce?.extent].flatMap(
      (extent) => (extent ? [extent] : []),
    );
    const extent =
      wanted.length > 1
        ? unionOf(wanted)
        : (wanted[0] ?? this.home ?? WHOLE_WORLD);
    const isNew = String(extent) !== String(this.#extent);
    // Someone who is looking closely at one warning is not pulled away by the next.
    const isLookingElsewhere = this.#inForce !== null && this.#fitted === null;
    this.#extent = extent;
    if (!this.map || (isNew && !isLookingElsewhere)) this.#fit(extent);
    this.#drawMarks();
  }

  /** @param {number[]} extent south, west, north and east */
  show(extent) {
    const { map } = this;
    this.#fit(extent);
    if (map !== this.map) this.#drawMarks();
  }

  resetView() {
    this.show(this.#extent);
  }

  /** @param {InForce | null} inForce */
  showInForce(inForce) {
    if (!inForce)
      return this.notify(
        "in-force",
        "The chart could not be updated. It may lack some messages.",
      );
    const cut = `The chart shows only the newest ${inForce.count} messages in force.`;
    this.notify("in-force", inForce.hasMore ? cut : "");
    if (JSON.stringify(inForce) === JSON.stringify(this.#inForce)) return;
    this.#inForce = inForce;
    this.draw();
  }

  /** @param {number[]} extent */
  #fit(extent) {
    const pole = poleOf(extent);
    const meridian = meridianOf(extent);
    const suits = pole === this.pole && meridian === this.#meridian;
    const map =
      this.map && suits ? this.map : this.#build(pole, meridian, extent);
    fit(map, extent, pole);
    this.#fitted = extent;
  }

  #resize() {
    const fitted = this.#fitted;
    if (!this.map || this.box.clientWidth === 0) return;
    this.map.invalidateSize({ animate: false });
    if (fitted) this.#fit(fitted);
  }

  /**
   * @param {number} pole
   * @param {number} meridian
   * @param {number[]} extent
   */
  #build(pole, meridian, extent) {
    // A move can still be on its way to the old map.
    this.map?.off("moveend").remove();
    const map = L.map(this.box, {
      crs: crsOf(pole, meridian),
      renderer: L.canvas({ tolerance: 4 }),
      attributionControl: false,
      zoomControl: false,
      zoomAnimation: false,
      fadeAnimation: false,
      trackResize: false,
      zoomSnap: 0.25,
      minZoom: pole ? 1 : 0,
      maxZoom: 18,
      maxBoundsViscosity: 1,
    });
    // Given at the start, it would also make Leaflet slide the view back after each resize, over
    // the top of our own fit.
    if (!pole) map.options.maxBounds = L.latLngBounds([-90, -540], [90, 540]);
    this.map = map;
    this.pole = pole;
    this.#meridian = meridian;
    this.marks.all = [];
    this.sheet.addTo(map);
    map.on("movestart", () => (this.#fitted = null));
    map.on("zoomend", () => this.marks.ringTheSmall());
    map.on("click mousemove", (event) => {
      const { latlng } = /** @type {L.LeafletMouseEvent} */ (event);
      this.onPoint?.(latlng, event.type === "click");
    });
    fit(map, extent, pole);
    this.top = L.layerGroup().addTo(map);
    this.box.dispatchEvent(
      new CustomEvent("chart-built", { bubbles: true, detail: this }),
    );
    return map;
  }

  /** @param {Drawing} drawing */
  #shapesOf({ shapes, nearby = [] }) {
    const isWatch = "inForce" in this.frame.dataset;
    // The page itself has only the newest in force, to show until all have come.
    const own = shapes
      .filter(({ kind }) => kind || !this.#inForce)
      .map((shape) =>
        shape.kind ? shape : { layer: isWatch ? "in-force" : "text", ...shape },
      );
    return [
      ...own,
      ...(this.#inForce?.shapes ?? []).map((shape) => ({
        ...shape,
        layer: "in-force",
      })),
      ...nearby.map((shape) => ({ ...shape, layer: "nearby" })),
    ];
  }

  #drawMarks() {
    const drawing = this.drawing();
    const { addressed, isSeaArea } = drawing;
    const shapes = this.#shapesOf(drawing);
    this.top.clearLayers();
    this.seaArea = addressed && isSeaArea ? addressed : null;
    if (addressed && !isSeaArea) {
      const look = {
        color: this.palette.accent,
        weight: 1.8,
        fillOpacity: 0.08,
      };
      this.layer(addressed, look).addTo(this.top);
    }
    this.marks.show(shapes);
    this.marks.ringTheSmall();
    this.layers.offer("addressed", Boolean(addressed));
    this.layers.offer(
      "labels",
      shapes.some((shape) => shape.name),
    );
    for (const layer of LAYERS_OF_MARKS)
      this.layers.offer(
        layer,
        shapes.some((shape) => shape.layer === layer),
      );
    // The administrator's ocean regions are the same lines, with names.
    this.layers.offer(
      "footprints",
      !shapes.some(({ layer }) => layer === "ocean-regions"),
    );
    this.box.dataset.marks = String(this.marks.all.length);
    this.sheet.refresh();
  }
}
