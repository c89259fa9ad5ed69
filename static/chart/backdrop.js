// The office's own WMS or tile server. The built-in coast stays under it, and shows where it fails.

/** @typedef {{address: string, layers: string, credit: string}} Backdrop */

const PATIENCE_MS = 8000;
const NO_ANSWER =
  "The office’s map server gives no picture for this view. The chart shows the built-in coast.";

/** @param {Backdrop} backdrop */
function tilesOf({ address, layers }) {
  if (!layers) return L.tileLayer(address);
  // What the address says of these wins over Leaflet's own values, and must not be sent twice.
  const url = new URL(address);
  /** @type {Record<string, string>} */
  const request = { layers, format: "image/png" };
  for (const [name, value] of [...url.searchParams]) {
    if (!/^(version|format|styles|transparent)$/i.test(name)) continue;
    request[name.toLowerCase()] = value;
    url.searchParams.delete(name);
  }
  return L.tileLayer.wms(url.href, request);
}

/**
 * @param {L.TileLayer} tiles
 * @param {(answers: boolean) => void} report
 */
function watch(tiles, report) {
  let hasPicture = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  tiles.on("loading", () => {
    hasPicture = false;
    clearTimeout(timer);
    timer = setTimeout(() => report(hasPicture), PATIENCE_MS);
  });
  tiles.on("tileload", () => {
    hasPicture = true;
    report(true);
  });
  tiles.on("load", () => report(hasPicture));
  tiles.on("load remove", () => clearTimeout(timer));
}

/**
 * @param {import("./plot.js").Chart} chart
 * @param {Backdrop} backdrop
 */
export function showBackdrop(chart, backdrop) {
  const credit = Object.assign(document.createElement("small"), {
    textContent: backdrop.credit && `Background: ${backdrop.credit}.`,
    hidden: true,
  });
  chart.frame.querySelector(".credit")?.prepend(credit, " ");
  /** @type {L.TileLayer | undefined} */
  let tiles;
  let shownOn = /** @type {L.Map | undefined} */ (undefined);
  const update = () => {
    // Such servers have no polar view.
    const map =
      chart.layers.isOn("backdrop") && !chart.pole ? chart.map : undefined;
    if (map === shownOn) return;
    shownOn = map;
    tiles?.remove().off();
    credit.hidden = true;
    chart.notify("backdrop", "");
    if (!map) return;
    tiles = tilesOf(backdrop);
    watch(tiles, (answers) => {
      credit.hidden = !answers;
      chart.notify("backdrop", answers ? "" : NO_ANSWER);
    });
    tiles.addTo(map);
  };
  chart.layers.offer("backdrop", true);
  chart.layers.addEventListener("change", update);
  chart.box.addEventListener("chart-built", update);
  update();
}
