// A click on the chart fills in a casualty's position. Typing into the field does the same from the keyboard.
import { position } from "./chart/notation.js";

/**
 * @param {HTMLFormElement} form
 * @param {import("./chart.js").Chart} chart
 */
export function placePosition(form, chart) {
  const button = /** @type {HTMLElement} */ (
    form.querySelector("[data-place]")
  );
  const hint = /** @type {HTMLElement} */ (form.querySelector("[role=status]"));
  /** @param {string} name */
  const field = (name) =>
    /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
  /** @type {L.Layer | undefined} */
  let mark;
  button.hidden = false;
  button.addEventListener("click", () => {
    hint.textContent = "Click the place on the chart.";
    chart.box.classList.add("drawing");
    chart.box.scrollIntoView({ block: "nearest" });
    chart.onPoint = (at, isClick) => {
      if (!isClick || Math.abs(at.lat) > 90) return;
      mark?.remove();
      mark = L.circleMarker(at, { radius: 6 }).addTo(chart.top);
      // To the whole minute, since a click is no finer.
      field("position").value = position(at, 0);
      field("approximate").checked = true;
      field("position").focus();
      hint.textContent = "Check the position, and save it.";
      chart.onPoint = null;
      chart.box.classList.remove("drawing");
    };
  });
}
