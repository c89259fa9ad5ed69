// A click on the chart fills in a casualty's position. Typing into the field does the same from the keyboard.

/**
 * To the whole minute, since a click is no finer.
 * @param {number} angle
 * @param {number} width
 * @param {string} sides
 */
function spelt(angle, width, sides) {
  const minutes = Math.round(Math.abs(angle) * 60);
  const degrees = String(Math.floor(minutes / 60)).padStart(width, "0");
  const rest = String(minutes % 60).padStart(2, "0");
  return `${degrees}-${rest}${sides[angle < 0 ? 1 : 0]}`;
}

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
      const { lat, lng } = at.wrap();
      mark?.remove();
      mark = L.circleMarker(at, { radius: 6 }).addTo(chart.top);
      field("position").value = `${spelt(lat, 2, "NS")} ${spelt(lng, 3, "EW")}`;
      field("approximate").checked = true;
      field("position").focus();
      hint.textContent = "Check the position, and save it.";
      chart.onPoint = null;
      chart.box.classList.remove("drawing");
    };
  });
}
