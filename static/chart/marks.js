// What a page puts on the chart: the shapes of its texts, and the areas of the settings.
import { extentOf, nearest, partsOf } from "../projection.js";

/**
 * @typedef {object} Named
 * @property {string} name
 * @property {GeoJSON.Geometry} geometry
 * @property {string | null} [kind] a colour of the theme
 * @property {string} [layer]
 * @property {string} [label] stands beside it, in place of the name
 * @property {string} [detail]
 * @property {string} [href]
 * @property {string} [id] the `data-mark` of its row
 * @property {string} [words] the stretch of text that it was read from
 *
 * @typedef {object} Mark
 * @property {Named} shape
 * @property {L.FeatureGroup} group
 * @property {L.PathOptions} look
 * @property {number[]} extent
 * @property {number[][]} parts the extent of each line, area and point in it
 */

/** The world is drawn three times over, so that nothing ends at the 180th meridian. */
const TURNS = [-360, 0, 360];
/** A shape that is smaller than this many pixels gets a ring round it, so that it is seen. */
const SMALLEST_SEEN = 9;

/** @type {Record<string, L.PathOptions>} */
const LOOKS = {
  nearby: { color: "edge", weight: 1.4, fillOpacity: 0.06, dashArray: "5 3" },
  "ocean-regions": {
    color: "good",
    weight: 1.6,
    fill: false,
    dashArray: "2 5",
  },
  navtex: { color: "chart-mark", weight: 1.6, fillOpacity: 0.1 },
  "named-areas": { color: "accent", weight: 1.6, fillOpacity: 0.1 },
  "rescue-regions": {
    color: "edge",
    weight: 1.6,
    fill: false,
    dashArray: "8 4",
  },
};
const OF_A_TEXT = { color: "chart-mark", weight: 2, fillOpacity: 0.14 };
export const LAYERS_OF_MARKS = ["text", "in-force", ...Object.keys(LOOKS)];

/**
 * @param {GeoJSON.Geometry} geometry
 * @param {L.PathOptions} look
 * @param {number} pole
 */
export function groupOf(geometry, look, pole) {
  const { fills, strokes, dots } = partsOf(geometry);
  // Leaflet's own smoothing makes an octagon of a small circle.
  const style = { smoothFactor: 0.6, ...look };
  // The far pole would spread round the whole rim of a polar view.
  /** @param {number[][]} line */
  const inView = (line) => !pole || line.some(([, lat]) => lat * pole > 0);
  const copies = (pole ? [0] : TURNS).flatMap((turn) => {
    /** @param {number[]} at */
    const place = ([lon, lat]) => L.latLng(lat, lon + turn);
    return [
      ...fills
        .filter((rings) => style.fill !== false && inView(rings[0]))
        .map((rings) =>
          L.polygon(
            rings.map((ring) => ring.map(place)),
            { ...style, stroke: false },
          ),
        ),
      ...strokes
        .filter(inView)
        .map((line) => L.polyline(line.map(place), { ...style, fill: false })),
      ...dots.map((at) =>
        L.circleMarker(place(at), {
          ...style,
          dashArray: "",
          radius: 4,
          fill: true,
          fillOpacity: 0.7,
        }),
      ),
    ];
  });
  // Leaflet culls a shape by two corners of its extent, which means nothing round a pole.
  for (const shape of pole ? copies : []) {
    if (!(shape instanceof L.Polyline)) continue;
    const _updateBounds = () =>
      Object.assign(shape, { _pxBounds: L.bounds([-1e9, -1e9], [1e9, 1e9]) });
    Object.assign(shape, { _updateBounds });
  }
  return L.featureGroup(copies);
}

/** @param {number[]} extent */
const middleOf = ([south, west, north, east]) =>
  L.latLng((south + north) / 2, nearest((west + east) / 2, 0));

/** @param {number[]} extent */
const spanOf = ([south, west, north, east]) => north - south + east - west;

/**
 * Elements, since Leaflet would take a string for HTML.
 * @param {Named} shape
 * @param {boolean} isLink
 */
function captionOf({ name, detail, href }, isLink) {
  const caption = document.createElement("div");
  const title = document.createElement(isLink ? "a" : "b");
  title.textContent = name;
  if (title instanceof HTMLAnchorElement) {
    title.href = href ?? "";
    // What is being written must stay open.
    if (document.querySelector("form .chart")) title.target = "_blank";
  }
  caption.append(title);
  if (detail)
    caption.append(
      Object.assign(document.createElement("p"), { textContent: detail }),
    );
  return caption;
}

/** Tells of `change`, when the marks are new, and of `point`, when the pointer finds or leaves one. */
export class Marks extends EventTarget {
  /** @type {Mark[]} */
  all = [];
  /** @type {Mark | null} */
  underPointer = null;
  #rings = L.layerGroup();
  #emphasis = L.layerGroup();

  /** @param {import("./plot.js").Chart} chart */
  constructor(chart) {
    super();
    this.chart = chart;
  }

  /** @param {Named[]} shapes */
  show(shapes) {
    const { top, layers } = this.chart;
    const shown = shapes.filter(({ layer }) => !layer || layers.isOn(layer));
    this.all = shown.flatMap((shape) => this.#markOf(shape) ?? []);
    // The small lie on the large, where the pointer can reach them, and the quiet under all.
    const rank = (/** @type {Mark} */ { shape, extent }) =>
      spanOf(extent) + (shape.layer === "nearby" ? 1000 : 0);
    for (const { group } of this.all.toSorted(
      (one, other) => rank(other) - rank(one),
    ))
      group.addTo(top);
    this.#emphasis.clearLayers().addTo(top);
    this.#rings.clearLayers().addTo(top);
    this.underPointer = null;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {Mark[]} marks */
  emphasise(marks) {
    const { pole, palette } = this.chart;
    this.#emphasis.clearLayers();
    for (const { shape, look, parts } of marks) {
      const style = { color: look.color, interactive: false, pmIgnore: true };
      const glow = { ...style, weight: 9, opacity: 0.35, fillOpacity: 0.18 };
      groupOf(shape.geometry, glow, pole).addTo(this.#emphasis);
      const ring = {
        ...style,
        color: palette.ink,
        radius: 13,
        weight: 2,
        fill: false,
      };
      for (const part of parts.filter(
        (part) => this.#pixelsOf(part) < 2 * SMALLEST_SEEN,
      ))
        this.#circles(part, ring).addTo(this.#emphasis);
    }
    this.chart.box.dataset.pointed = marks
      .map(({ shape }) => shape.words ?? shape.name)
      .join("; ");
  }

  /** After each change of scale. */
  ringTheSmall() {
    this.#rings.clearLayers();
    for (const mark of this.all) {
      const style = {
        ...mark.look,
        dashArray: "",
        radius: 5,
        fill: true,
        pmIgnore: true,
      };
      for (const part of mark.parts) {
        if (spanOf(part) > 0 && this.#pixelsOf(part) < SMALLEST_SEEN)
          this.#listen(this.#circles(part, style), mark).addTo(this.#rings);
      }
    }
  }

  /**
   * @param {import("./sheet.js").Scene} scene
   * @param {import("./lettering.js").Lettering} lettering
   */
  letter(scene, lettering) {
    /** @param {number[]} part */
    const placesOf = (part) =>
      scene.copiesOf(middleOf(part).lat, middleOf(part).lng);
    for (const part of this.all.flatMap((mark) => mark.parts)) {
      const width = this.#pixelsOf(part);
      if (width > 2 * scene.em) continue;
      const reach = L.point(1, 1).multiplyBy(Math.max(width / 2 + 2, 6));
      for (const at of placesOf(part).filter((at) =>
        lettering.room.contains(at),
      ))
        lettering.reserve(L.bounds(at.subtract(reach), at.add(reach)));
    }
    if (!this.chart.layers.isOn("labels")) return;
    const written = new Set();
    for (const { shape, parts, extent } of this.all) {
      const label = shape.label ?? shape.name;
      // Two providers often have the same named area.
      const identity = `${label} ${extent}`;
      if (!label || written.has(identity)) continue;
      written.add(identity);
      // An area of the settings is one whole, though it is cut at the 180th meridian.
      const part = shape.id
        ? extent
        : parts.reduce((one, other) =>
            spanOf(other) > spanOf(one) ? other : one,
          );
      const width = this.#pixelsOf(part);
      const face = shape.layer === "nearby" ? "port" : "mark";
      for (const at of placesOf(part)) {
        if (width > 6 * scene.em) lettering.write(label, face, at);
        else lettering.writeBeside(label, face, at, Math.max(width / 2 + 4, 9));
      }
    }
  }

  /** @param {number[]} extent */
  #pixelsOf([south, west, north, east]) {
    const map = /** @type {L.Map} */ (this.chart.map);
    const corner = map.project([south, west]);
    const middle = map.project([north, (west + east) / 2]);
    const opposite = map.project([north, east]);
    return (
      Math.max(corner.distanceTo(opposite), corner.distanceTo(middle)) /
      Math.SQRT2
    );
  }

  /**
   * @param {number[]} extent
   * @param {L.CircleMarkerOptions} style
   */
  #circles(extent, style) {
    const { lat, lng } = middleOf(extent);
    const turns = this.chart.pole ? [0] : TURNS;
    return L.featureGroup(
      turns.map((turn) => L.circleMarker([lat, lng + turn], style)),
    );
  }

  /**
   * @param {Named} shape
   * @returns {Mark | undefined}
   */
  #markOf(shape) {
    const { palette, pole } = this.chart;
    const { fills, strokes, dots } = partsOf(shape.geometry);
    const lines = [...strokes, ...dots.map((at) => [at])];
    if (lines.length === 0) return;
    const usual = LOOKS[shape.layer ?? ""] ?? OF_A_TEXT;
    const look = { ...usual, color: palette[shape.kind ?? usual.color ?? ""] };
    const mark = {
      shape,
      look,
      group: groupOf(shape.geometry, look, pole),
      extent: extentOf([...fills.flat(2), ...lines.flat()]),
      parts: lines.map(extentOf),
    };
    this.#listen(mark.group, mark);
    return mark;
  }

  /**
   * @param {L.FeatureGroup} group
   * @param {Mark} mark
   */
  #listen(group, mark) {
    const { shape } = mark;
    if (shape.name)
      group.bindTooltip(() => captionOf(shape, false), { sticky: true });
    group.on("mouseover mouseout", ({ type }) => {
      const isOver = type === "mouseover" && !this.chart.isDrawing();
      if (!isOver) group.closeTooltip();
      this.underPointer = isOver ? mark : null;
      this.dispatchEvent(new Event("point"));
    });
    group.on("click", ({ latlng }) => {
      if (this.chart.isDrawing()) return void group.closeTooltip();
      if (!shape.href) return;
      group.closeTooltip();
      this.chart.map?.openPopup(captionOf(shape, true), latlng, {
        closeButton: false,
      });
    });
    return group;
  }
}
