// Drawing a point, a line, an area or a circle with Leaflet-Geoman, which is loaded on first use.
import { loadLibrary } from "../chart.js";
import { Writer } from "./writer.js";

/**
 * @typedef {import("../chart.js").Chart} Chart
 * @typedef {import("./toolbox.js").Toolbox} Toolbox
 * @typedef {{shape: string, hint: string, fewest?: number}} Tool
 */

const METRES_PER_NM = 1852;
const METRES_PER_DEGREE = (6_371_000 * Math.PI) / 180;

/** Those with `fewest` take any number of positions. @type {Record<string, Tool>} */
const TOOLS = {
  point: { shape: "CircleMarker", hint: "Click the position." },
  line: { shape: "Line", hint: "Click each position in order.", fewest: 2 },
  area: { shape: "Polygon", hint: "Click each corner in order.", fewest: 3 },
  circle: { shape: "Circle", hint: "Click the centre, then the edge." },
};

/** @type {Promise<unknown> | undefined} */
let loading;

/**
 * Geoman's handle on a map. It has no business with the chart's own layers.
 * @param {any} map
 */
function geomanOf(map) {
  const { PM } = /** @type {any} */ (L);
  PM.setOptIn(true);
  map.options.pmIgnore = false;
  PM.reInitLayer(map);
  return map.pm;
}

/** @param {HTMLElement} box */
function optionsFor(box) {
  const probe = box.appendChild(document.createElement("i"));
  probe.style.color = "var(--chart-mark)";
  const { color } = getComputedStyle(probe);
  probe.remove();
  return {
    snappable: false,
    tooltips: false,
    continueDrawing: false,
    markerEditable: false,
    finishOn: "dblclick",
    templineStyle: { color, weight: 2.5, radius: 5 },
    hintlineStyle: { color, weight: 1.5, dashArray: "5 5" },
  };
}

/**
 * A circle is its centre and a position on its edge.
 * @param {L.Layer} layer
 * @returns {L.LatLng[]}
 */
function positionsOf(layer) {
  if (layer instanceof L.Polyline)
    return /** @type {L.LatLng[]} */ (layer.getLatLngs().flat());
  const centre = /** @type {L.CircleMarker} */ (layer).getLatLng();
  if (!(layer instanceof L.Circle)) return [centre];
  const degrees = layer.getRadius() / METRES_PER_DEGREE;
  const towardsEquator = centre.lat > 0 ? -degrees : degrees;
  return [centre, L.latLng(centre.lat + towardsEquator, centre.lng)];
}

/**
 * Round a pole, longitude jumps at the 180th meridian. This makes it run on, as on the flat chart.
 * @param {L.LatLng[]} positions
 */
function runOn(positions) {
  let last = positions[0].lng;
  return positions.map(({ lat, lng }) => {
    last += L.Util.wrapNum(lng - last, [-180, 180]);
    return L.latLng(lat, last);
  });
}

/**
 * @param {L.Map} map
 * @param {L.LatLng} at
 */
function milesPerPixel(map, at) {
  const beside = map.unproject(map.project(at).add([1, 0]));
  return at.distanceTo(beside) / METRES_PER_NM;
}

/**
 * Gives what stops it.
 * @param {Chart} chart
 * @param {Toolbox} toolbox
 * @param {Tool} tool
 * @param {(positions: L.LatLng[]) => void} done
 */
function draw(chart, toolbox, tool, done) {
  const map = /** @type {L.Map} */ (chart.map);
  const geoman = geomanOf(map);
  const finish = Object.assign(document.createElement("button"), {
    type: "button",
    className: "small",
    textContent: "Finish",
    disabled: true,
  });
  map.once("pm:drawstart", (/** @type {any} */ { workingLayer }) => {
    finish.onclick = () => done(positionsOf(workingLayer));
    workingLayer.on("pm:vertexadded", () => {
      const count = positionsOf(workingLayer).length;
      finish.disabled = count < (tool.fewest ?? Infinity);
    });
  });
  /** @param {any} event */
  const create = ({ layer }) => {
    layer.remove();
    // Geoman is still at work on its event.
    queueMicrotask(() => done(positionsOf(layer)));
  };
  /** @param {KeyboardEvent} event */
  const finishOnEnter = ({ key }) => key === "Enter" && finish.click();
  map.on("pm:create", create);
  chart.box.addEventListener("keydown", finishOnEnter);
  geoman.enableDraw(tool.shape, optionsFor(chart.box));
  toolbox.say(
    `${tool.hint} Escape cancels. `,
    ...(tool.fewest ? [finish] : []),
  );
  return () => {
    map.off("pm:create", create);
    chart.box.removeEventListener("keydown", finishOnEnter);
    // A map that has been replaced has taken its tool with it.
    if (map === chart.map) geoman.disableDraw();
    chart.box.classList.remove("geoman-draw-cursor");
  };
}

/**
 * @param {HTMLFormElement} form
 * @param {Chart} chart
 * @param {Toolbox} toolbox
 */
export function offerSketching(form, chart, toolbox) {
  const writer = new Writer(form, toolbox);

  /**
   * @param {string} tool
   * @param {L.LatLng[]} drawn
   */
  const write = (tool, drawn) => {
    toolbox.putAway();
    const scale = milesPerPixel(/** @type {L.Map} */ (chart.map), drawn[0]);
    // An area's last side is checked like the others.
    const positions = tool === "area" ? [...drawn, drawn[0]] : drawn;
    writer.write(tool, chart.pole ? runOn(positions) : positions, scale);
  };

  for (const button of form.querySelectorAll("button[data-tool]")) {
    const name = button.getAttribute("data-tool") ?? "";
    toolbox.offer(button, () => {
      let isWanted = true;
      let stop = () => {};
      toolbox.say("The drawing tools are loading.");
      loading ??= loadLibrary("geoman");
      loading.then(
        () => {
          if (!isWanted) return;
          stop = draw(chart, toolbox, TOOLS[name], (at) => write(name, at));
        },
        () => {
          loading = undefined;
          toolbox.putAway();
          toolbox.complain(
            "The drawing tools could not be loaded. Try again, or type the positions.",
          );
        },
      );
      return () => {
        isWanted = false;
        stop();
      };
    });
  }
}
