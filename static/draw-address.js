// Two clicks on the chart fill in a circle or a rectangle. Typing into the fields does the same from the keyboard.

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
  const [south, west] = [
    Math.floor(bounds.getSouth()),
    Math.floor(bounds.getWest()),
  ];
  return {
    corner: `${south} ${wrapped(west)}`,
    height: Math.ceil(bounds.getNorth()) - south,
    width: Math.ceil(bounds.getEast()) - west,
  };
}

/**
 * @param {HTMLFormElement} form
 * @param {import("./chart.js").Chart} chart
 */
export function drawAddress(form, chart) {
  const hint = /** @type {HTMLElement} */ (form.querySelector("#draw-hint"));
  for (const button of form.querySelectorAll("button[data-draw]")) {
    const shape = button.getAttribute("data-draw") ?? "";
    button.removeAttribute("hidden");
    button.addEventListener("click", () => {
      /** @type {L.LatLng | undefined} */
      let from;
      /** @type {L.Layer | undefined} */
      let outline;
      hint.textContent =
        shape === "circle"
          ? "Click the centre, then the edge."
          : "Click two opposite corners.";
      chart.box.classList.add("drawing");
      chart.onPoint = (at, isClick) => {
        if (!from) return void (from = isClick ? at : undefined);
        outline?.remove();
        if (!isClick)
          return void (outline = (
            shape === "circle"
              ? L.circle(from, { radius: from.distanceTo(at) })
              : L.rectangle(L.latLngBounds(from, at))
          ).addTo(chart.top));
        for (const [name, value] of Object.entries(fieldsOf(shape, from, at))) {
          /** @type {HTMLInputElement} */ (
            form.elements.namedItem(name)
          ).value = String(value);
        }
        const choice = /** @type {HTMLInputElement} */ (
          form.querySelector(`[name=shape][value=${shape}]`)
        );
        choice.checked = true;
        choice.dispatchEvent(new Event("input", { bubbles: true }));
        [chart.onPoint, hint.textContent] = [null, ""];
        chart.box.classList.remove("drawing");
      };
    });
  }
}
