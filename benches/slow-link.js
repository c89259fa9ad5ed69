// How soon the form and the chart can be used over a slow link, with nothing in the browser's cache.
//
//     node benches/slow-link.js target/release/allships [--requests]
//
// It starts a training portal of its own. `--requests` lists each page's requests.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";

const BYTES_PER_SECOND = 1_000_000 / 8;
const ROUND_TRIP_MS = 300;
const RUNS = 5;
const WARNINGS = 30;
const USERNAME = "navarea";
const PASSWORD = "seven gulls over a wreck";

/**
 * Each moment is the first frame in which its selector matches.
 * @typedef {{ name: string, selector: string, goalMs?: number }} Moment
 */
/** @type {Moment} */
const CHART = {
  name: "the chart shows",
  selector: ".chart[data-ready]",
  goalMs: 3000,
};
/** @type {Moment} */
const FORM = {
  name: "the form takes input",
  selector: "textarea[name=text]:enabled",
  goalMs: 1500,
};
const PAGES = [
  { path: "/compose", moments: [FORM, CHART] },
  { path: "/", moments: [{ name: "the page shows", selector: "h1" }, CHART] },
];

/** @param {import("node:stream").Readable} output */
async function addressIn(output) {
  for await (const line of createInterface({ input: output })) {
    const url = line.match(/is ready at (\S+)/)?.[1];
    if (url) return url;
  }
  throw new Error("The portal stopped before it was ready.");
}

/**
 * Issues warnings, so that the pages are as long as in real use. Returns the session's cookies.
 * @param {import("@playwright/test").Browser} browser
 * @param {string} baseURL
 */
async function prepare(browser, baseURL) {
  const page = await browser.newPage({ baseURL });
  const login = await page.request.post("/api/v1/token", {
    data: { username: USERNAME, password: PASSWORD },
  });
  const authorization = `Bearer ${(await login.json()).token}`;
  for (let n = 0; n < WARNINGS; n++)
    await page.request.post("/api/v1/messages", {
      failOnStatusCode: true,
      headers: { authorization },
      data: {
        kind: "navigational-warning",
        area: { type: "navarea", number: 4 },
        series: "NAVAREA IV",
        text: `WESTERN NORTH ATLANTIC.\nBUOY ADRIFT IN ${30 + (n % 10)}-10.00N 0${40 + n}-20.00W.`,
      },
    });
  await page.goto("/");
  await page.getByLabel("Sign-in name").fill(USERNAME);
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
  await page.getByRole("button", { name: "Sign out" }).waitFor();
  const storageState = await page.context().storageState();
  await page.close();
  return storageState;
}

/**
 * Runs in the page. A browser runs no animation frame while a stylesheet keeps the page blank.
 * @param {Moment[]} moments
 */
function watch(moments) {
  const reached = ({ selector }) =>
    new Promise((resolve) => {
      const look = () => {
        if (document.querySelector(selector)?.checkVisibility())
          setTimeout(() => resolve(performance.now()));
        else globalThis.requestAnimationFrame(look);
      };
      globalThis.requestAnimationFrame(look);
    });
  Promise.all(moments.map(reached)).then((times) => (globalThis.times = times));
}

/** Runs in the page. */
function requests() {
  return ["navigation", "resource"]
    .flatMap((kind) => performance.getEntriesByType(kind))
    .map((entry) => ({
      path: new URL(entry.name).pathname,
      startMs: Math.round(entry.startTime),
      endMs: Math.round(entry.responseEnd),
      bytes: entry.transferSize,
    }));
}

/**
 * A new context has an empty cache.
 * @param {import("@playwright/test").Browser} browser
 * @param {import("@playwright/test").BrowserContextOptions} options
 * @param {{ path: string, moments: Moment[] }} visit
 */
async function load(browser, options, { path, moments }) {
  const page = await browser.newPage(options);
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Network.enable");
  await devTools.send("Network.emulateNetworkConditions", {
    offline: false,
    latency: ROUND_TRIP_MS,
    downloadThroughput: BYTES_PER_SECOND,
    uploadThroughput: BYTES_PER_SECOND,
  });
  await page.addInitScript(watch, moments);
  await page.goto(path, { waitUntil: "commit" });
  const times = await page.waitForFunction(() => globalThis.times);
  const result = {
    times: await times.jsonValue(),
    requests: await page.evaluate(requests),
  };
  await page.close();
  return result;
}

/**
 * @param {import("@playwright/test").Browser} browser
 * @param {string} baseURL
 */
async function measure(browser, baseURL) {
  const options = {
    baseURL,
    storageState: await prepare(browser, baseURL),
    viewport: { width: 1440, height: 900 },
  };
  const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
  for (const visit of PAGES) {
    const runs = [];
    while (runs.length < RUNS) runs.push(await load(browser, options, visit));
    visit.moments.forEach(({ name, goalMs }, index) => {
      const times = runs.map((run) => run.times[index]).sort((a, b) => a - b);
      const median = seconds(times[Math.floor(RUNS / 2)]);
      const goal = goalMs ? `, goal ${seconds(goalMs)}` : "";
      console.log(
        `slow link, ${visit.path}, ${name}: median ${median}, slowest ${seconds(times.at(-1))}${goal}`,
      );
    });
    if (process.argv.includes("--requests"))
      console.table(runs.at(-1).requests);
  }
}

const binary = process.argv[2];
if (!binary) {
  console.error("Usage: node benches/slow-link.js BINARY [--requests]");
  process.exit(2);
}
const home = mkdtempSync(join(tmpdir(), "allships-slow-link-"));
chmodSync(home, 0o755);
const portal = spawn(
  binary,
  [
    "serve",
    "--training",
    "--listen",
    "127.0.0.1:0",
    "--data-dir",
    join(home, "data"),
  ],
  {
    env: {
      ...process.env,
      DATABASE_URL: "",
      ALLSHIPS_TRAINING_PASSWORD: PASSWORD,
      ALLSHIPS_LOG: "error",
    },
    stdio: ["ignore", "pipe", "inherit"],
  },
);
const stopped = once(portal, "exit");
let browser;
try {
  const url = await addressIn(portal.stdout);
  browser = await chromium.launch(config.use.launchOptions);
  await measure(browser, url);
} finally {
  await browser?.close();
  portal.kill();
  await stopped;
  rmSync(home, { recursive: true, force: true });
}
