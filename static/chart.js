// Opens a page's chart. Only this file is loaded by pages that have none; the rest is in chart/.

/** @typedef {import("./chart/plot.js").Chart} Chart */

/** The net under the page's own refreshes, which do not see an old message end. */
const IN_FORCE_EVERY_MS = 60_000;

/**
 * Null if it cannot be had.
 * @param {string | URL} address
 * @returns {Promise<any>}
 */
export async function fetchJson(address) {
  try {
    const response = await fetch(address);
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

/**
 * Loads a bundled library that is no module, with its styles.
 * @param {string} name
 */
export function loadLibrary(name) {
  const styles = Object.assign(document.createElement("link"), {
    rel: "stylesheet",
    href: new URL(`${name}.css`, import.meta.url),
  });
  const script = Object.assign(document.createElement("script"), {
    src: new URL(`${name}.js`, import.meta.url),
  });
  const loaded = [styles, script].map(
    (element) =>
      new Promise((resume, fail) => {
        element.addEventListener("load", resume);
        element.addEventListener("error", fail);
      }),
  );
  document.head.append(styles, script);
  return Promise.all(loaded);
}

/**
 * @param {Chart} chart
 * @param {string} address
 */
function followInForce(chart, address) {
  let isLoading = false;
  let hasChanged = false;
  const load = async () => {
    hasChanged = isLoading;
    if (isLoading) return;
    isLoading = true;
    chart.showInForce(await fetchJson(address));
    // A burst of changes is taken in one request.
    await new Promise((resume) => setTimeout(resume, 1000));
    isLoading = false;
    if (hasChanged) load();
  };
  load();
  document.querySelector("main")?.addEventListener("swapped", load);
  setInterval(load, IN_FORCE_EVERY_MS);
}

/**
 * What the first view does not wait for. On a slow link, each file that it needs costs time.
 * @param {Chart} chart
 * @param {Promise<import("./chart/plot.js").Office | null>} office
 */
async function complete(chart, office) {
  const modules = Promise.all([
    import("./chart/overprint.js"),
    import("./chart/controls.js"),
    import("./chart/pointing.js"),
    // What those import, to save a round trip.
    import("./chart/graticule.js"),
    import("./chart/lettering.js"),
    import("./chart/limits.js"),
  ]);
  const limits = fetchJson("/chart.json");
  const { inForce } = chart.frame.dataset;
  if (inForce) followInForce(chart, inForce);
  const [{ Overprint }, { equip }, { linkToPage }] = await modules;
  chart.sheet.overprint = new Overprint(chart);
  chart.sheet.overprint.loadLimits(limits);
  chart.sheet.overprint.loadPlaces();
  equip(chart);
  linkToPage(chart);
  const backdrop = (await office)?.backdrop;
  if (backdrop)
    (await import("./chart/backdrop.js")).showBackdrop(chart, backdrop);
}

/**
 * @param {HTMLElement} box
 * @returns {Promise<Chart>}
 */
export async function openChart(box) {
  const frame = /** @type {HTMLElement} */ (box.closest(".plot"));
  const office = fetchJson(frame.dataset.office ?? "");
  const [{ Chart }, world] = await Promise.all([
    import("./chart/plot.js"),
    fetchJson(new URL("coast/world.json", import.meta.url)),
    loadLibrary("leaflet"),
  ]).catch((fault) => {
    box.textContent =
      "The chart could not be loaded. The page works without it.";
    throw fault;
  });
  const chart = new Chart(box, world);
  const hasHome = office.then((found) => (chart.home = found?.home ?? null));
  if (!chart.drawing().extent) await hasHome;
  chart.draw();
  document.addEventListener("swapped", ({ target }) => {
    const holder = document.getElementById("drawing");
    if (target instanceof Element && target.contains(holder)) chart.draw();
  });
  box.dataset.ready = "yes";
  complete(chart, office).catch(() =>
    chart.notify(
      "parts",
      "A part of the chart could not be loaded. Load the page again.",
    ),
  );
  return chart;
}
