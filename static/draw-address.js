// Two clicks on the chart fill in a circle or a rectangle. Typing into the fields does the same
// from the keyboard.
import { field, part } from "./compose/form.js";
import { offerSketching } from "./compose/sketch.js";
import { Toolbox } from "./compose/toolbox.js";

const METRES_PER_NM = 1852;

/** @param {number} lon */
const wrapped = (lon) => L.Util.wrapNum(lon, [-180, 180], true);

/**
 * @param {string} shape
 * @param {L.LatLng} from
 * @param {L.LatLng} to
 * @returns {Record<string, string | number>}
 */
function fieldsOf(shape, from, to) {
  if (shape === "circle") {
    return {
      centre: `${from.lat.toFixed(2)} ${wrapped(from.lng).toFixed(2)}`,
      radius_nm: Math.ceil(from.distanceTo(to) / METRES_PER_NM),
    };
  }
  const bounds = L.latLngBounds(from, to);
  const south = Math.floor(bounds.getSouth());
  const west = Math.floor(bounds.getWest());
  return {
    corner: `${south} ${wrapped(west)}`,
    height: Math.ceil(bounds.getNorth()) - south,
    width: Math.ceil(bounds.getEast()) - west,
  };
}

/**
 * @param {HTMLFormElement} form
 * @param {string} shape
 * @param {Record<string, string | number>} values
 */
function setAddress(form, shape, values) {
  for (const [name, value] of Object.entries(values))
    field(form, name).value = String(value);
  const choice = /** @type {HTMLInputElement} */ (
    part(form, `[name=shape][value=${shape}]`)
  );
  choice.checked = true;
  choice.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * Gives what stops it.
 * @param {import("./chart.js").Chart} chart
 * @param {string} shape
 * @param {(values: Record<string, string | number>) => void} done
 */
function takeTwoClicks(chart, shape, done) {
  /** @type {L.LatLng | undefined} */
  let from;
  /** @type {L.Layer | undefined} */
  let outline;
  chart.box.classList.add("drawing");
  chart.onPoint = (at, isClick) => {
    if (!from) {
      from = isClick ? at : undefined;
    } else if (isClick) {
      done(fieldsOf(shape, from, at));
    } else {
      outline?.remove();
      outline =
        shape === "circle"
          ? L.circle(from, { radius: from.distanceTo(at) })
          : L.rectangle(L.latLngBounds(from, at));
      outline.addTo(chart.top);
    }
  };
  return () => {
    outline?.remove();
    chart.onPoint = null;
    chart.box.classList.remove("drawing");
  };
}

/**
 * Offers the form's drawing tools: those for the address, and those for the text.
 * @param {HTMLFormElement} form
 * @param {import("./chart.js").Chart} chart
 */
export function drawAddress(form, chart) {
  const toolbox = new Toolbox(form, chart);
  offerSketching(form, chart, toolbox);
  for (const button of form.querySelectorAll("button[data-draw]")) {
    const shape = button.getAttribute("data-draw") ?? "";
    toolbox.offer(button, () => {
      toolbox.say(
        shape === "circle"
          ? "Click the centre, then the edge."
          : "Click two opposite corners.",
      );
      return takeTwoClicks(chart, shape, (values) => {
        toolbox.putAway();
        setAddress(form, shape, values);
      });
    });
  }
}
