// The chart: coastline, limits and footprints, with whatever the page's #drawing holds on top.

/**
 * @typedef {{name: string, geometry: GeoJSON.Geometry, kind?: string}} Named
 * @typedef {{addressed: GeoJSON.Geometry | null, shapes: Named[], extent: number[] | null}} Drawing
 */

/** The world is drawn three times over, so that nothing ends at the 180th meridian. */
const TURNS = [-360, 0, 360];
/** Mercator, as on a sea chart, except where that fails. */
const POLAR_LATITUDE = 80;

/** @param {string} name */
function colour(name) {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/**
 * @param {GeoJSON.Geometry} geometry
 * @param {L.PathOptions} style
 * @param {string} [label]
 */
function layer(geometry, style, label) {
  const copies = TURNS.map((turn) =>
    L.geoJSON(geometry, {
      style,
      interactive: Boolean(label),
      coordsToLatLng: ([lon, lat]) => L.latLng(lat, lon + turn),
      pointToLayer: (_, at) => L.circleMarker(at, { ...style, radius: 5, fillOpacity: 0.8, interactive: Boolean(label) }),
    }),
  );
  const group = L.featureGroup(copies);
  // An element, since Leaflet would take a string for HTML.
  return label ? group.bindTooltip(Object.assign(document.createElement("span"), { textContent: label }), { sticky: true }) : group;
}

export class Chart {
  /** @type {L.Map | undefined} */
  map;
  polar = false;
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

  build() {
    this.map?.remove();
    const crs = this.polar ? L.CRS.EPSG4326 : L.CRS.EPSG3857;
    const map = L.map(this.box, { crs, preferCanvas: true, attributionControl: false, scrollWheelZoom: false, zoomAnimation: false, zoomSnap: 0.5, maxZoom: 12 });
    map.setView([20, 0], 1);
    layer(this.land, { color: colour("coast"), weight: 0.6, fillColor: colour("land"), fillOpacity: 1 }).addTo(map);
    for (const { geometry } of this.background.areas) layer(geometry, { color: colour("edge"), weight: 0.8, fill: false }).addTo(map);
    for (const { geometry } of this.background.footprints) layer(geometry, { color: colour("good"), weight: 1, dashArray: "2 5", fill: false }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    map.on("click mousemove", (event) => this.onPoint?.(/** @type {L.LeafletMouseEvent} */ (event).latlng, event.type === "click"));
    this.top = L.layerGroup().addTo(map);
    this.map = map;
    this.shown = "";
    return map;
  }

  draw() {
    /** @type {Drawing} */
    const { addressed, shapes, extent } = JSON.parse(document.querySelector("#drawing data")?.getAttribute("value") ?? "");
    const polar = extent !== null && Math.max(-extent[0], extent[2]) > POLAR_LATITUDE && Math.min(Math.abs(extent[0]), Math.abs(extent[2])) > 55;
    const map = this.map && polar === this.polar ? this.map : ((this.polar = polar), this.build());
    this.top.clearLayers();
    if (addressed) layer(addressed, { color: colour("accent"), weight: 1.5, fillOpacity: 0.1 }).addTo(this.top);
    for (const { geometry, name, kind } of shapes) layer(geometry, { color: colour(kind ?? "chart-mark"), weight: 2.5, fillOpacity: 0.2 }, name).addTo(this.top);
    // The view moves only when there is something new to see.
    if (extent && String(extent) !== this.shown) {
      this.shown = String(extent);
      map.fitBounds([[extent[0], extent[1]], [extent[2], extent[3]]], { padding: [24, 24], maxZoom: 6, animate: false });
    }
  }
}

/** @param {HTMLElement} box */
export async function openChart(box) {
  const styles = document.head.appendChild(Object.assign(document.createElement("link"), { rel: "stylesheet", href: "/static/leaflet.css" }));
  const script = document.head.appendChild(Object.assign(document.createElement("script"), { src: "/static/leaflet.js" }));
  const loaded = [styles, script].map((element) => new Promise((resume) => element.addEventListener("load", resume)));
  box.hidden = false;
  box.nextElementSibling?.removeAttribute("hidden");
  const [land, background] = await Promise.all([...["/static/land.json", "/chart.json"].map(async (path) => (await fetch(path)).json()), ...loaded]);
  const chart = new Chart(box, land, background);
  const repaint = () => (chart.build(), chart.draw());
  chart.draw();
  document.getElementById("drawing")?.addEventListener("swapped", () => chart.draw());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint);
  new MutationObserver(repaint).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  box.dataset.ready = "yes";
  return chart;
}
