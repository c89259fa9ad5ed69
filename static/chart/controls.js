// What stands round the chart and in its corners.
import { holds } from "./limits.js";
import { position } from "./notation.js";

/** @typedef {import("./plot.js").Chart} Chart */

const METRES_PER_NM = 1852;
/** From here in, a view can lack any coast to tell where it is. */
const INSET_FROM_ZOOM = 6;

/**
 * @param {L.Map} map
 * @param {HTMLElement} element
 * @param {L.ControlPosition} corner
 */
function addControl(map, element, corner) {
  Object.assign(new L.Control({ position: corner }), {
    onAdd: () => element,
  }).addTo(map);
}

/** Leaflet's scale knows statute miles, but not nautical ones. @param {L.Map} map */
function addScale(map) {
  const LONGEST = 110;
  const bar = L.DomUtil.create("div", "scale");
  addControl(map, bar, "bottomright");
  map.on("moveend", () => {
    const middle = map.getSize().divideBy(2);
    const from = map.containerPointToLatLng(middle);
    const to = map.containerPointToLatLng(middle.add([10, 0]));
    const most = (from.distanceTo(to) / METRES_PER_NM) * (LONGEST / 10);
    const power = 10 ** Math.floor(Math.log10(most));
    const miles = power * ([5, 2].find((times) => times * power <= most) ?? 1);
    bar.textContent = `${Number(miles.toPrecision(1))} NM`;
    bar.style.width = `${(LONGEST * miles) / most}px`;
  });
}

/**
 * A small map of the ocean round a close view.
 * @param {Chart} chart
 * @param {L.Map} map
 */
function addInset(chart, map) {
  const SCALE = 2.5;
  const canvas = L.DomUtil.create("canvas", "inset");
  addControl(map, canvas, "bottomright");
  map.on("moveend repaint", () => {
    const world = chart.sheet.coast.world();
    canvas.hidden =
      !world || chart.pole !== 0 || map.getZoom() < INSET_FROM_ZOOM;
    if (!world || canvas.hidden) return;
    const { clientWidth: width, clientHeight: height } = canvas;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = /** @type {CanvasRenderingContext2D} */ (
      canvas.getContext("2d")
    );
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(width / 2, height / 2);
    const corner = world.origin.subtract(
      map.project(map.getCenter().wrap(), 0),
    );
    const land = new Path2D();
    for (const turn of [-256, 0, 256])
      land.addPath(
        world.land,
        new DOMMatrix().scale(SCALE).translate(corner.x + turn, corner.y),
      );
    pen.fillStyle = chart.palette["inset-land"];
    pen.fill(land, "evenodd");
    const { x, y } = map.getSize().multiplyBy(SCALE / 2 ** map.getZoom());
    const [across, down] = [Math.max(x, 5), Math.max(y, 5)];
    Object.assign(pen, { strokeStyle: chart.palette.ink, lineWidth: 1.5 });
    pen.strokeRect(-across / 2, -down / 2, across, down);
  });
}

/**
 * The position under the pointer. Without a pointer, that of the cross in the middle.
 * @param {Chart} chart
 * @param {L.Map} map
 */
function addReadout({ frame, sheet }, map) {
  const figures = /** @type {HTMLElement} */ (frame.querySelector(".position"));
  const navarea = /** @type {HTMLElement} */ (frame.querySelector(".navarea"));
  /** @type {L.Point | null} */
  let pointer = null;
  const update = () => {
    const at = pointer ? map.containerPointToLatLng(pointer) : map.getCenter();
    const isOnGlobe = Math.abs(at.lat) <= 90;
    const area = sheet.overprint?.areas.find((area) => holds(area, at));
    figures.textContent = isOnGlobe
      ? position(at, map.getZoom() < 11 ? 1 : 2)
      : "";
    figures.classList.toggle("quiet", !pointer);
    figures.title = pointer ? "" : "The middle of the chart";
    navarea.textContent =
      area && sheet.isAtSea(at) ? `NAVAREA ${area.name}` : "";
  };
  /** @param {MouseEvent} event */
  const follow = (event) => {
    pointer = map.mouseEventToContainerPoint(event);
    update();
  };
  const forget = () => {
    pointer = null;
    update();
  };
  // The box's own events, since Leaflet's canvas passes on only some movements.
  const box = map.getContainer();
  const removed = new AbortController();
  const { signal } = removed;
  box.addEventListener("mousemove", follow, { signal, capture: true });
  box.addEventListener("click", follow, { signal, capture: true });
  box.addEventListener("mouseleave", forget, { signal });
  map.on("keydown", forget);
  map.on("unload", () => removed.abort());
  map.on("moveend drawn", update);
}

/**
 * For each new map.
 * @param {Chart} chart
 * @param {L.Map} map
 */
function addControls(chart, map) {
  L.control.zoom({ position: "topright" }).addTo(map);
  addScale(map);
  addInset(chart, map);
  addReadout(chart, map);
  map.fire("moveend");
}

/**
 * The chart fills the window below the header, so that an alert's banner is never hidden.
 * @param {Chart} chart
 * @returns {(isFull?: boolean) => void}
 */
function filling({ frame, box }) {
  const button = /** @type {HTMLElement} */ (
    frame.querySelector("[data-fill]")
  );
  const header = document.querySelector("body > header");
  let scrolledTo = 0;
  const keepBelowHeader = () => {
    const top = Math.max(0, header?.getBoundingClientRect().bottom ?? 0);
    frame.style.setProperty("--below", `${top}px`);
  };
  if (header) new ResizeObserver(keepBelowHeader).observe(header);
  return (isFull = !frame.classList.contains("full")) => {
    if (isFull === frame.classList.contains("full")) return;
    if (isFull) scrolledTo = scrollY;
    frame.classList.toggle("full", isFull);
    button.textContent = isFull ? "Leave full screen" : "Full screen";
    scrollTo(0, isFull ? 0 : scrolledTo);
    keepBelowHeader();
    if (isFull) box.focus({ preventScroll: true });
  };
}

/**
 * Once for the page.
 * @param {Chart} chart
 */
function wireBar(chart) {
  const { frame, box } = chart;
  const menu = /** @type {HTMLDetailsElement} */ (
    frame.querySelector(".layers")
  );
  const fill = filling(chart);
  /** @param {EventTarget | null} target */
  const isOutside = (target, within = frame) =>
    target instanceof Node && !within.contains(target);
  frame.querySelector("[data-fill]")?.addEventListener("click", () => fill());
  frame
    .querySelector("[data-fit]")
    ?.addEventListener("click", () => chart.resetView());
  box.addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
    if (ctrlKey || metaKey || altKey) return;
    if (key.toLowerCase() === "f") fill();
    if (key === "0") chart.resetView();
  });
  // Before Leaflet, which keeps Escape to itself while a popup is open.
  const onEscape = (/** @type {KeyboardEvent} */ { key }) => {
    if (key !== "Escape" || chart.isDrawing()) return;
    if (!menu.open) return fill(false);
    menu.open = false;
    menu.querySelector("summary")?.focus();
  };
  document.addEventListener("keydown", onEscape, { capture: true });
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, ({ target }) => {
      if (isOutside(target, menu)) menu.open = false;
    });
  }
  // The focus must never be on something that the chart covers.
  document
    .querySelector("main")
    ?.addEventListener("focusin", ({ target, currentTarget }) => {
      if (target !== currentTarget && isOutside(target)) fill(false);
    });
  // The wheel scrolls the page, until the chart has been chosen.
  const onWheel = (/** @type {WheelEvent} */ event) => {
    if (
      !box.contains(document.activeElement) &&
      !frame.classList.contains("full")
    )
      event.stopPropagation();
  };
  frame.addEventListener("wheel", onWheel, { capture: true, passive: true });
}

/** @param {Chart} chart */
export function equip(chart) {
  const equipMap = () => chart.map && addControls(chart, chart.map);
  wireBar(chart);
  equipMap();
  chart.box.addEventListener("chart-built", equipMap);
}
