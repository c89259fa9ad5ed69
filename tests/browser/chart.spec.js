import { once } from "node:events";
import { createServer } from "node:http";
import { borderLabel, position } from "../../static/chart/notation.js";
import { partsOf } from "../../static/projection.js";
import { expect, fill, inspect, PASSWORD, press, test } from "./support.js";

const FIVE_MILES =
  "GUNNERY IN AREA BOUND BY 36-50N 075-45W, 36-50N 075-39W, 36-45N 075-39W, 36-45N 075-45W.";
const PICTURE =
  '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"><path d="M0 0h256v256H0z" fill="#cde" stroke="#89a"/></svg>';

/** Issues warnings through the API, and gives their pages. */
async function issue(request, portal, texts, order = {}) {
  const api = `${portal.url}/api/v1`;
  const credentials = { username: "navarea", password: PASSWORD };
  const grant = await request.post(`${api}/token`, { data: credentials });
  const headers = { authorization: `Bearer ${(await grant.json()).token}` };
  const pages = [];
  for (const text of texts) {
    const data = {
      kind: "navigational-warning",
      area: { type: "navarea", number: 4 },
      series: "NAVAREA IV",
      networks: ["inmarsat-c"],
      text,
      ...order,
    };
    const answer = await request.post(`${api}/messages`, { headers, data });
    expect(answer.status(), await answer.text()).toBe(201);
    pages.push(`/messages/${(await answer.json()).id}`);
  }
  return pages;
}

async function openChart(page, path) {
  await page.goto(path);
  const chart = page.locator(".chart");
  await expect(chart).toHaveAttribute("data-linked", "yes");
  return chart;
}

/** What the chart says is under the pointer, at shares of its width and height. */
async function positionAt(page, across, down) {
  const chart = page.locator(".chart");
  const { width, height } = await chart.boundingBox();
  await chart.hover({ position: { x: width * across, y: height * down } });
  const shown = await page.locator(".readout .position").textContent();
  const [lat, lon] = shown.split(" ").map((angle) => {
    const [, degrees, minutes, side] = angle.match(/^(\d+)-([\d.]+)([NSEW])$/);
    return (Number(degrees) + minutes / 60) * ("SW".includes(side) ? -1 : 1);
  });
  return { lat, lon, shown };
}

async function milesHigh(page) {
  const top = await positionAt(page, 0.5, 0.01);
  const bottom = await positionAt(page, 0.5, 0.99);
  return (top.lat - bottom.lat) * 60;
}

const withMapServer = test.extend({
  mapServer: async ({ browserName }, use) => {
    const mock = { asked: [], isDown: false };
    const server = createServer((request, response) => {
      mock.asked.push(new URL(request.url, mock.url));
      response.writeHead(mock.isDown ? 503 : 200, {
        "content-type": "image/svg+xml",
        "cache-control": "no-store",
        server: `mock for ${browserName}`,
      });
      response.end(mock.isDown ? "" : PICTURE);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    mock.url = `http://127.0.0.1:${server.address().port}`;
    await use(mock);
    server.closeAllConnections();
    server.close();
  },
});

test("a position is written as in a warning, and 60 minutes carry", () => {
  expect(position({ lat: -27.255, lng: -44.5017 }, 1)).toBe(
    "27-15.3S 044-30.1W",
  );
  expect(position({ lat: 9.99999, lng: 190 }, 1)).toBe("10-00.0N 170-00.0W");
});

test("the equator and the 180th meridian are labelled without a side", () => {
  expect(borderLabel(0, "NS", 600)).toBe("0°");
  expect(borderLabel(-180, "EW", 600)).toBe("180°");
  expect(borderLabel(180.5, "EW", 30)).toBe("179°30′W");
});

test("the 180th meridian is an edge only where an area ends at it", () => {
  const box = (west, east, north) => [
    [
      [west, 0],
      [east, 0],
      [east, north],
      [west, north],
      [west, 0],
    ],
  ];
  const { strokes } = partsOf({
    type: "MultiPolygon",
    coordinates: [box(170, 180, 10), box(-180, -170, 30)],
  });
  const on180 = strokes.filter((line) =>
    line.every(([lon]) => Math.abs(lon) === 180),
  );
  expect(on180).toEqual([
    [
      [180, 10],
      [180, 30],
    ],
  ]);
});

test("the chart fits a shape of any size, anywhere on the globe", async ({
  portal,
  signIn,
  request,
}) => {
  const [area, cable, point, dateLine, arctic] = await issue(request, portal, [
    FIVE_MILES,
    "DIVING WITHIN 0.2 MILES OF 36-40.00N 075-30.00W.",
    "WRECK IN 41-10.3N 069-30.1W.",
    "CABLE WORK ALONG TRACKLINE JOINING 52-00N 179-00E, 51-00N 179-00W.",
    "SURVEY IN AREA BOUND BY 84-00N 061-00W, 84-00N 059-00W, 83-50N 060-00W.",
  ]);
  const page = await signIn(portal, "navarea");

  await test.step("five miles fill the view, with the finest coast", async () => {
    const chart = await openChart(page, area);
    await expect(chart).toHaveAttribute("data-coast", "10m");
    expect(await milesHigh(page)).toBeGreaterThan(5);
    expect(await milesHigh(page)).toBeLessThan(8);
    await inspect(page, "chart-five-miles");
  });
  await test.step("so do four cables", async () => {
    await openChart(page, cable);
    expect(await milesHigh(page)).toBeLessThan(0.7);
  });
  await test.step("a lone point is shown with its surroundings", async () => {
    await openChart(page, point);
    expect((await positionAt(page, 0.5, 0.5)).shown).toMatch(
      /^41-[01]\d\.\dN 069-[23]\d\.\dW$/,
    );
    await expect(page.locator(".readout")).toContainText("NAVAREA IV");
    expect(await milesHigh(page)).toBeGreaterThan(60);
    expect(await milesHigh(page)).toBeLessThan(130);
  });
  await test.step("the 180th meridian is crossed the short way", async () => {
    await openChart(page, dateLine);
    expect((await positionAt(page, 0.3, 0.5)).lon).toBeGreaterThan(178);
    expect((await positionAt(page, 0.7, 0.5)).lon).toBeLessThan(-178);
  });
  await test.step("near the pole, north is still up", async () => {
    await openChart(page, arctic);
    expect(await milesHigh(page)).toBeGreaterThan(10);
    expect(await milesHigh(page)).toBeLessThan(20);
    expect((await positionAt(page, 0.5, 0.5)).lon).toBeCloseTo(-60, 0);
  });
});

test("with nothing in force, the chart shows the provider's own areas", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  await openChart(page, "/");
  // NAVAREAs IV and XII reach from 172E eastward to 35W.
  const { lat, lon } = await positionAt(page, 0.5, 0.5);
  expect(lon).toBeCloseTo(-111.5, -1);
  expect(lat).toBeGreaterThan(30);
});

test("the first page's chart has all that is in force, and a row and its mark point at each other", async ({
  portal,
  signIn,
  request,
}) => {
  const wrecks = Array.from(
    { length: 20 },
    (_, index) => `WRECK IN ${24 + (index % 8) * 2}-00N 0${50 + index}-00W.`,
  );
  // The last is in the middle of the others, near enough for the pointer to find it there.
  await issue(request, portal, [
    ...wrecks,
    ...wrecks.slice(0, 12).map((text) => text.replace("-00N", "-30N")),
    "FIRING WITHIN 40 MILES OF 31-30N 059-30W.",
  ]);
  const page = await signIn(portal, "navarea");
  const chart = await openChart(page, "/");
  await expect(chart).toHaveAttribute("data-marks", "33");

  const row = page.locator("#in-force tr", { hasText: "FIRING" });
  await row.getByRole("link").first().focus();
  await expect(chart).toHaveAttribute("data-pointed", /^NAVAREA IV 33\//);
  await chart.focus();
  await expect(row).not.toHaveClass(/pointed/);
  await chart.hover();
  await expect(row).toHaveClass(/pointed/);
  await chart.click();
  await chart.getByRole("link", { name: /^NAVAREA IV 33\// }).click();
  await expect(page.locator(".paper")).toContainText("FIRING");
});

test("a stretch of text and its mark point at each other", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  const chart = await openChart(page, "/compose");
  await fill(page, {
    Text: "Wreck in 35°10'N 070°20'W.\nBuoy adrift in 38-00N 065-00W.",
  });
  const stretches = page.locator(".paper .stretch");
  await expect(stretches).toHaveText([/^35.*20.?W$/, "38-00N 065-00W"]);
  await stretches.last().focus();
  await expect(chart).toHaveAttribute("data-pointed", "38-00N 065-00W");

  await page.keyboard.press("Enter");
  await chart.focus();
  await expect(page.locator(".pointed")).toHaveCount(0);
  expect((await positionAt(page, 0.5, 0.5)).lat).toBeCloseTo(38, 1);
  await expect(stretches.last()).toHaveClass(/pointed/);
});

test("the chart fills the screen below the header, until Escape", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  const chart = await openChart(page, "/");
  const usual = await chart.boundingBox();
  await chart.press("f");
  expect((await chart.boundingBox()).width).toBeGreaterThan(1350);
  const header = await page.locator("body > header").boundingBox();
  const frame = await page.locator(".plot").boundingBox();
  expect(frame.y).toBeCloseTo(header.y + header.height, 0);
  await page.keyboard.press("Escape");
  expect((await chart.boundingBox()).width).toBe(usual.width);
  await press(page, "Full screen");
  await inspect(page, "chart-full");
});

test("a view that reaches the top of the map keeps its middle when the chart grows", async ({
  portal,
  signIn,
  request,
}) => {
  const [path] = await issue(request, portal, [
    "CABLE WORK ALONG TRACKLINE JOINING 02-00N 020-00W, 60-00N 100-00W, 85-00N 170-00E.",
  ]);
  const page = await signIn(portal, "navarea");
  const chart = await openChart(page, path);
  await chart.press("f");
  await expect
    .poll(async () => (await positionAt(page, 0.5, 0.5)).lon)
    .toBeCloseTo(-105, -1);
});

test("a layer that is switched off stays off", async ({ portal, signIn }) => {
  const page = await signIn(portal, "admin");
  const chart = await openChart(page, "/admin/chart");
  const marks = Number(await chart.getAttribute("data-marks"));
  const range = page.locator(".settings li", { hasText: "518 kHz" }).first();
  await range.hover();
  await expect(chart).toHaveAttribute("data-pointed", /518 kHz/);
  await page.getByText("Layers", { exact: true }).click();
  await page.getByLabel("Ocean regions (footprints)").uncheck();
  await inspect(page, "chart-layers");
  await openChart(page, "/admin/chart");
  await expect(chart).toHaveAttribute("data-marks", String(marks - 4));
});

withMapServer(
  "the office's own server is the background, until it stops answering",
  async ({ portal, signIn, mapServer }) => {
    const page = await signIn(portal, "admin");
    const tile = page.locator(".leaflet-tile-loaded").first();
    await openChart(page, "/admin/chart");
    await fill(page, {
      "Address of the server": `${mapServer.url}/wms?REQUEST=GetCapabilities&VERSION=1.3.0`,
    });
    await press(page, "Save the background");
    await expect(page.getByRole("alert")).toContainText("name the layers");
    await fill(page, { "WMS layers": "depths", Credit: "<b>Our</b> office" });
    await press(page, "Save the background");
    await expect(tile).toBeVisible();
    await expect(page.locator(".credit")).toContainText("<b>Our</b> office");
    const asked = [...mapServer.asked[0].searchParams];
    expect(
      asked.filter(([name]) => /request|version|layers/i.test(name)),
    ).toEqual([
      ["request", "GetMap"],
      ["layers", "depths"],
      ["version", "1.3.0"],
    ]);

    await fill(page, {
      "Address of the server": `${mapServer.url}/{Z}/{X}/{Y}.svg`,
      "WMS layers": "",
    });
    await press(page, "Save the background");
    await expect(tile).toHaveAttribute("src", /\/\d+\/\d+\/\d+\.svg$/);

    mapServer.isDown = true;
    await page.reload();
    await expect(page.locator(".plot-notices")).toContainText("built-in coast");
    await press(page, "Use the built-in coast");
    await expect(page.getByLabel("Address of the server")).toHaveValue("");
  },
);
