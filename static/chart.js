// The chart: coastline, limits and footprints, with whatever the page's #drawing holds on top.

import { crsOf, partsOf, poleOf } from "./projection.js";

/**
 * @typedef {{name: string, geometry: GeoJSON.Geometry, kind?: string, href?: string}} Named
 * @typedef {{addressed: GeoJSON.Geometry | null, shapes: Named[], nearby?: Named[], extent: number[] | null}} Drawing
 */

/** The world is drawn three times over, so that nothing ends at the 180th meridian. */
const TURNS = [-360, 0, 360];
const METRES_PER_NM = 1852;

/** @param {string} name */
function colour(name) {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/** Leaflet's scale knows statute miles, but not nautical ones. @param {L.Map} map */
function addScale(map) {
  const bar = L.DomUtil.create("div", "leaflet-control-scale-line");
  Object.assign(new L.Control({ position: "bottomleft" }), {
    onAdd: () => bar,
  }).addTo(map);
  map.on("moveend", () => {
    const middle = map.getSize().divideBy(2);
    const miles =
      (map
        .containerPointToLatLng(middle)
        .distanceTo(map.containerPointToLatLng(middle.add([10, 0]))) /
        METRES_PER_NM) *
      10;
    const round = Number(miles.toPrecision(1));
    bar.textContent = `${round} NM`;
    bar.style.width = `${(100 * round) / miles}px`;
  });
}

export class Chart {
  /** @type {L.Map | undefined} */
  map;
  pole = 0;
  shown = "";
  /** @type {L.LayerGroup} */
  top = L.layerGroup();
  /** @type {((at: L.LatLng, isClick: boolean) => void) | null} */
  onPoint = null;

  /**
   * @param {HTMLElement} box
   * @param {GeoJSON.Geometry} land
   * @param {{areas: Named[], footprints: Named[]}} background
   */
  constructor(box, land, background) {
    this.box = box;
    this.land = land;
    this.background = background;
  }

  /**
   * @param {GeoJSON.Geometry} geometry
   * @param {L.PathOptions} look
   * @param {string} [label]
   */
  layer(geometry, look, label) {
    const { fills, strokes, dots } = partsOf(geometry);
    const style = { ...look, interactive: Boolean(label) };
    // The far pole would spread round the whole rim of a polar view.
    /** @param {number[][]} line */
    const inView = (line) =>
      !this.pole || line.some(([, lat]) => lat * this.pole > 0);
    const copies = (this.pole ? [0] : TURNS).flatMap((turn) => {
      /** @param {number[]} at */
      const place = ([lon, lat]) => L.latLng(lat, lon + turn);
      return [
        ...fills
          .filter((rings) => look.fill !== false && inView(rings[0]))
          .map((rings) =>
            L.polygon(
              rings.map((ring) => ring.map(place)),
              { ...style, stroke: false },
            ),
          ),
        ...strokes
          .filter(inView)
          .map((line) =>
            L.polyline(line.map(place), { ...style, fill: false }),
          ),
        ...dots.map((at) =>
          L.circleMarker(place(at), { ...style, radius: 5, fillOpacity: 0.8 }),
        ),
      ];
    });
    // Leaflet culls a shape by two corners of its extent, which means nothing round a pole.
    if (this.pole)
      copies.forEach((shape) =>
        Object.assign(shape, {
          _updateBounds: () =>
            Object.assign(shape, {
              _pxBounds: L.bounds([-1e7, -1e7], [1e7, 1e7]),
            }),
        }),
      );
    const group = L.featureGroup(copies);
    // An element, since Leaflet would take a string for HTML.
    return label
      ? group.bindTooltip(
          Object.assign(document.createElement("span"), { textContent: label }),
          { sticky: true },
        )
      : group;
  }

  build() {
    // A resize can still be on its way to the old map.
    this.map?.off("moveend").remove();
    const map = L.map(this.box, {
      crs: crsOf(this.pole),
      preferCanvas: true,
      attributionControl: false,
      scrollWheelZoom: false,
      zoomAnimation: false,
      zoomSnap: 0.5,
      maxZoom: 12,
    });
    addScale(map);
    map.setView([20, 0], 1);
    this.layer(this.land, {
      color: colour("coast"),
      weight: 0.6,
      fillColor: colour("land"),
      fillOpacity: 1,
    }).addTo(map);
    for (const { geometry } of this.background.areas)
      this.layer(geometry, {
        color: colour("edge"),
        weight: 0.8,
        fill: false,
      }).addTo(map);
    for (const { geometry } of this.background.footprints)
      this.layer(geometry, {
        color: colour("good"),
        weight: 1,
        dashArray: "2 5",
        fill: false,
      }).addTo(map);

    map.on("click mousemove", (event) =>
      this.onPoint?.(
        /** @type {L.LeafletMouseEvent} */ (event).latlng,
        event.type === "click",
      ),
    );
    this.top = L.layerGroup().addTo(map);
    this.map = map;
    this.shown = "";
    this.box.dispatchEvent(
      new CustomEvent("chart-built", { bubbles: true, detail: this }),
    );
    return map;
  }

  draw() {
    /** @type {Drawing} */
    const { addressed, shapes, nearby, extent } = JSON.parse(
      document.querySelector("#drawing data")?.getAttribute("value") ?? "",
    );
    const pole = poleOf(extent);
    const map =
      this.map && pole === this.pole
        ? this.map
        : ((this.pole = pole), this.build());
    this.top.clearLayers();
    for (const { geometry, name } of nearby ?? [])
      this.layer(
        geometry,
        { color: colour("edge"), weight: 1.5, fillOpacity: 0.08 },
        name,
      ).addTo(this.top);
    if (addressed)
      this.layer(addressed, {
        color: colour("accent"),
        weight: 1.5,
        fillOpacity: 0.1,
      }).addTo(this.top);
    for (const { geometry, name, kind } of shapes)
      this.layer(
        geometry,
        { color: colour(kind ?? "chart-mark"), weight: 2.5, fillOpacity: 0.2 },
        name,
      ).addTo(this.top);
    // The view moves only when there is something new to see.
    if (extent && String(extent) !== this.shown) {
      this.shown = String(extent);
      const [south, west, north, east] = extent;
      const reach = 90 - Math.min(Math.abs(south), Math.abs(north)) + 2;
      if (pole)
        map.setView(
          [90 * pole, 0],
          Math.floor(2 * Math.log2((map.getSize().y * 90) / (256 * reach))) / 2,
          { animate: false },
        );
      else
        map.fitBounds(
          [
            [south, west],
            [north, east],
          ],
          { padding: [24, 24], maxZoom: 6, animate: false },
        );
    }
  }
}

/** @param {HTMLElement} box */
export async function openChart(box) {
  const styles = document.head.appendChild(
    Object.assign(document.createElement("link"), {
      rel: "stylesheet",
      href: "/static/leaflet.css",
    }),
  );
  const script = document.head.appendChild(
    Object.assign(document.createElement("script"), {
      src: "/static/leaflet.js",
    }),
  );
  const loaded = [styles, script].map(
    (element) =>
      new Promise((resume) => element.addEventListener("load", resume)),
  );
  box.hidden = false;
  box.nextElementSibling?.removeAttribute("hidden");
  const [land, background] = await Promise.all([
    ...["/static/land.json", "/chart.json"].map(async (path) =>
      (await fetch(path)).json(),
    ),
    ...loaded,
  ]);
  const chart = new Chart(box, land, background);
  const repaint = () => (chart.build(), chart.draw());
  chart.draw();
  document
    .getElementById("drawing")
    ?.addEventListener("swapped", () => chart.draw());
  matchMedia("(prefers-color-scheme: dark)").addEventListener(
    "change",
    repaint,
  );
  new MutationObserver(repaint).observe(document.documentElement, {
    attributeFilter: ["data-theme"],
  });
  box.dataset.ready = "yes";
  return chart;
}
