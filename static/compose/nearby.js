// The warnings in force nearby: fetched when the message's positions change, listed, and charted.
import { parse, swap } from "../swap.js";
import { part, PATIENCE_MS, throttled } from "./form.js";

const PACE = { restMs: 500, retryMs: 10_000 };

/**
 * Gives a function that adds them to the drawing of a fresh preview.
 * @param {HTMLFormElement} form
 */
export function showNearby(form) {
  const list = part(form, "#nearby");
  const vicinity = part(form, "#vicinity");

  /** @param {ParentNode} page */
  const addToDrawing = (page) => {
    const data = /** @type {HTMLDataElement} */ (
      page.querySelector("#drawing data")
    );
    const nearby = JSON.parse(list.querySelector("data")?.value ?? "[]");
    data.value = JSON.stringify({ ...JSON.parse(data.value), nearby });
  };
  const redraw = () => {
    addToDrawing(form);
    const swapped = new Event("swapped", { bubbles: true });
    part(form, "#drawing").dispatchEvent(swapped);
  };

  const update = throttled(async () => {
    const within = vicinity.querySelector("data")?.value ?? "";
    const shown = list.querySelector("data")?.dataset.within ?? "";
    if (within === shown && !list.hidden) return true;
    const address = `/compose/nearby?${new URLSearchParams({ within })}`;
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const fresh = await fetch(address, { signal })
      .then(parse)
      .catch(() => null);
    // The list for another place would mislead.
    list.hidden = !fresh;
    if (fresh) swap(list, fresh);
    redraw();
    return fresh !== null;
  }, PACE);

  vicinity.addEventListener("swapped", update);
  redraw();
  update();
  return addToDrawing;
}
