// What every page does. All of it is an improvement on a page that works without it.
import { openChart } from "./chart.js";
import { follow } from "./follow.js";
import { keepPositionsWhole } from "./positions-whole.js";
import { watchUploads } from "./progress.js";
import { ring } from "./ring.js";

/** @param {HTMLElement} clock */
function runClock(clock) {
  // The portal's time, not this computer's; in training it is the exercise's.
  const ahead = clock.dataset.now ? Number(clock.dataset.now) - Date.now() : 0;
  const tick = () =>
    (clock.textContent = `${new Date(Date.now() + ahead).toISOString().slice(0, 19).replace("T", " ")} UTC`);
  tick();
  setInterval(tick, 500);
}

/**
 * On a narrow screen, a timeline opens at the present time.
 * @param {Element} line
 */
function scrollToLine(line) {
  const frame = line.closest(".sideways");
  if (frame)
    frame.scrollLeft +=
      line.getBoundingClientRect().left - frame.clientWidth * 0.8;
}

const clock = document.getElementById("clock");
if (clock) runClock(clock);
if (document.getElementById("banner")) follow();
watchUploads();
keepPositionsWhole(document.body);
const now = document.querySelector(".track .now");
if (now) scrollToLine(now);
const muted = document.getElementById("muted");
if (muted) ring(muted);
if (location.hash === "#chat")
  document.querySelector("#chat input[type=text]")?.closest("input")?.focus();
const form = document.querySelector("form.compose");
if (form instanceof HTMLFormElement)
  import("./compose.js").then(({ compose }) => compose(form));
const box = document.querySelector(".chart");
if (box instanceof HTMLElement)
  openChart(box).then((chart) => {
    if (form instanceof HTMLFormElement)
      import("./draw-address.js").then(({ drawAddress }) =>
        drawAddress(form, chart),
      );
    const placing = document.querySelector("form.placing");
    if (placing instanceof HTMLFormElement)
      import("./place-position.js").then(({ placePosition }) =>
        placePosition(placing, chart),
      );
  });
const summary = document.querySelector(".summary");
if (summary instanceof HTMLElement) summary.focus();

// Switching the theme must not reload a page on which something is being typed.
document.querySelector("form.theme")?.addEventListener("submit", (event) => {
  const { target, submitter } = /** @type {SubmitEvent} */ (event);
  if (!(
    target instanceof HTMLFormElement && submitter instanceof HTMLButtonElement
  ))
    return;
  event.preventDefault();
  document.documentElement.dataset.theme = submitter.value;
  const body = new URLSearchParams(
    [...new FormData(target, submitter)].map(([name, value]) => [
      name,
      String(value),
    ]),
  );
  fetch(target.action, { method: "POST", body, redirect: "manual" }).catch(
    () => {},
  );
});
