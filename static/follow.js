// Keeps the regions marked data-follow up to date, and says so loudly when it cannot.
import { showProgress } from "./progress.js";
import { parse, swap } from "./swap.js";

const SILENCE_MS = 10_000;
/** The net under the signals. */
const REFRESH_MS = 15_000;
/** From the start of the page's loading. */
const CHART_PATIENCE_MS = 5000;

let heardAt = Date.now();
let refreshedAt = Date.now();
let failing = false;
/** Each address being fetched, with whether it has changed again meanwhile. @type {Map<string, boolean>} */
const fetching = new Map();

/** @param {Element} region */
function isBeingTypedIn(region) {
  if (region.matches("[data-hold-while-open]:has(details[open])")) return true;
  return [...region.querySelectorAll("input[type=text], textarea")].some(
    (field) => {
      const { value, defaultValue } = /** @type {HTMLInputElement} */ (field);
      return value !== defaultValue;
    },
  );
}

/** @returns {HTMLElement[]} */
const regions = () =>
  [...document.querySelectorAll("[data-follow]")].filter(
    (region) => region instanceof HTMLElement,
  );

/** On a slow link, fetching the page again would delay its chart. Alerts never wait for this. */
async function letChartLoad() {
  while (
    performance.now() < CHART_PATIENCE_MS &&
    document.querySelector(".chart:not([data-ready])")
  )
    await new Promise((resume) => setTimeout(resume, 100));
}

/** @param {string} address */
async function refresh(address) {
  if (fetching.has(address)) return void fetching.set(address, true);
  fetching.set(address, false);
  if (address !== "/banner") await letChartLoad();
  try {
    const fresh = await parse(
      await fetch(address, {
        headers: { "x-refresh": "yes" },
        signal: AbortSignal.timeout(SILENCE_MS),
      }),
    );
    for (const region of regions())
      if (region.dataset.follow === address && !isBeingTypedIn(region))
        swap(region, fresh);
    if (address === "/banner") failing = false;
  } catch {
    if (address === "/banner") failing = true;
  }
  // A burst of changes is taken in a few refreshes. The banner waits for no timer, which a hidden tab would slow down.
  if (address !== "/banner")
    await new Promise((resume) => setTimeout(resume, 250));
  const again = fetching.get(address);
  fetching.delete(address);
  if (again) refresh(address);
}

/** @param {string} word */
function hear(word) {
  heardAt = Date.now();
  if (word.startsWith("progress ")) showProgress(Number(word.split(" ")[1]));
  if (word !== "change" && !failing && heardAt - refreshedAt < REFRESH_MS)
    return;
  refreshedAt = heardAt;
  new Set(regions().map((region) => region.dataset.follow ?? "")).forEach(
    refresh,
  );
}

/** @param {BroadcastChannel} otherTabs */
function listen(otherTabs) {
  const stream = new EventSource("/events");
  const reopen = () => {
    clearTimeout(silence);
    stream.close();
    setTimeout(() => listen(otherTabs), 1000);
  };
  // A line that a firewall has dropped gives no error, only silence.
  let silence = setTimeout(reopen, SILENCE_MS);
  stream.onmessage = ({ data }) => {
    clearTimeout(silence);
    silence = setTimeout(reopen, SILENCE_MS);
    otherTabs.postMessage(data);
    hear(data);
  };
  stream.onerror = reopen;
}

export function follow() {
  const otherTabs = new BroadcastChannel("allships");
  otherTabs.onmessage = ({ data }) => hear(data);
  // A browser opens only six connections to a host, so one tab listens for all.
  if (navigator.locks)
    navigator.locks.request(
      "events",
      () => new Promise(() => listen(otherTabs)),
    );
  else listen(otherTabs);
  hear("change");
  const warning = /** @type {HTMLElement} */ (
    document.getElementById("link-lost")
  );
  setInterval(() => {
    const silent = Date.now() - heardAt >= SILENCE_MS;
    warning.hidden = !failing && !silent;
    // Where only the stream is blocked, an alert must still get through.
    if (silent && !fetching.has("/banner")) refresh("/banner");
  }, 1000);
}
