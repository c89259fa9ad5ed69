import { expect, fill, inspect, open, press, test } from "./support.js";

const BUOY = "GULF OF MAINE.\nBUOY ADRIFT IN 43-10.00N 069-20.00W.";
const POSITION = String.raw`\d\d-\d\d(?:\.\d+)?[NS] \d{3}-\d\d(?:\.\d+)?[EW]`;

const textOf = (page) => page.getByLabel("Text", { exact: true });

async function write(portal, signIn, text) {
  const page = await signIn(portal, "navarea");
  await open(page, "Write");
  await fill(page, { Text: text });
  return page;
}

/** Clicks at so many pixels from the middle of the chart. */
async function draw(page, tool, offsets) {
  await press(page, tool);
  await expect(page.locator("#draw-hint")).toContainText("Click");
  const chart = page.locator(".chart");
  const { width, height } = await chart.boundingBox();
  for (const [x, y] of offsets)
    await chart.click({ position: { x: width / 2 + x, y: height / 2 + y } });
}

/** Keeps back each request to an address, until the returned function is called. */
async function hold(page, address) {
  let release;
  const released = new Promise((resume) => (release = resume));
  await page.route(address, (route) => released.then(() => route.continue()));
  return release;
}

test("the usual warning needs its text and one press, and is then shown to the next writer", async ({
  portal,
  signIn,
}) => {
  const page = await write(portal, signIn, BUOY);
  await expect(page.locator(".plan")).toContainText(/Inmarsat C.*\s*At once/);
  await expect(page.locator("#draft-state")).toContainText("Draft saved at");
  await inspect(page, "write");
  await press(page, "Send to ships");
  await expect(page.getByText(/NAVAREA IV 1\/\d\d is issued/)).toBeVisible();
  await open(page, "Drafts");
  await expect(page.getByText("No drafts.")).toBeVisible();

  await open(page, "Write");
  await fill(page, { Text: "WRECK IN 43-20.00N 069-10.00W." });
  await expect(page.locator("#nearby li")).toContainText("BUOY ADRIFT");
  await expect(page.locator("#drawing data")).toHaveAttribute(
    "value",
    /"nearby":\[\{.*NAVAREA IV 1/,
  );
  await inspect(page, "write-nearby");
});

test("the preview follows typing that never pauses", async ({
  portal,
  signIn,
}) => {
  const page = await write(portal, signIn, "BUOY ");
  await page.evaluate(() =>
    setInterval(() => document.execCommand("insertText", false, "A"), 30),
  );
  await expect(page.locator("#preview .paper")).toContainText(/BUOY A{40}/);
  await expect(textOf(page)).toBeFocused();
});

test("a late preview does not undo a tick", async ({ portal, signIn }) => {
  const page = await write(portal, signIn, BUOY);
  await page.getByText("Change", { exact: true }).click();
  const station = page.getByLabel(/NAVTEX Foxtrot/);
  await expect(station).toBeChecked();
  const release = await hold(page, "**/compose/preview");
  const asked = page.waitForRequest("**/compose/preview");
  await fill(page, { Text: `${BUOY} KEEP CLEAR.` });
  await asked;
  await station.uncheck();
  release();
  await expect(page.locator("#preview")).toContainText("KEEP CLEAR");
  await expect(station).not.toBeChecked();
  await expect(station).toBeFocused();
});

test("the summary follows the choices, and opens for an error", async ({
  portal,
  signIn,
}) => {
  const page = await write(portal, signIn, BUOY);
  const change = page.getByText("Change", { exact: true });
  await change.click();
  await fill(page, { Urgency: true });
  await expect(page.locator("#options-summary")).toContainText("Urgency");
  await expect(page.locator("#send-now")).toHaveCount(0);
  const release = await hold(page, "**/compose/preview");
  await fill(page, { "Cancel at (UTC)": "soon" });
  await change.click();
  release();
  await expect(page.locator("#options .error")).toBeVisible();
  await inspect(page, "write-options");
});

test("a draft survives leaving the page, and discarding can be undone", async ({
  portal,
  signIn,
}) => {
  const page = await write(portal, signIn, "LIGHT");
  await expect(page.locator("#draft-state")).toContainText("Draft saved at");
  await page.reload();
  await expect(textOf(page)).toHaveValue("LIGHT");
  await textOf(page).press("End");
  await textOf(page).pressSequentially(" UN");
  await expect(page.locator("#draft-state")).toContainText("Draft saved at");
  await textOf(page).pressSequentially("LIT");
  await open(page, "Drafts");
  await expect(async () => {
    await page.reload();
    await expect(page.locator("tbody tr")).toHaveText([/LIGHT UNLIT/], {
      timeout: 500,
    });
  }).toPass();

  await open(page, "Navigational warning");
  await press(page, "Discard");
  await expect(page.getByText("No drafts.")).toBeVisible();
  await inspect(page, "drafts-discarded");
  await press(page, "Restore");
  await inspect(page, "drafts");
  await open(page, "Navigational warning");
  await expect(textOf(page)).toHaveValue("LIGHT UNLIT");
});

test("a draft that cannot be saved says so, and is saved when the portal is back", async ({
  portal,
  signIn,
}) => {
  const page = await write(portal, signIn, "");
  await page.route("**/compose/save", (route) => route.abort());
  await fill(page, { Text: BUOY });
  await expect(page.locator("#draft-state")).toContainText("Not saved");
  await page.unroute("**/compose/save");
  await expect(page.locator("#draft-state")).toContainText("Draft saved at");
});

test("an area across the 180th meridian is written into the text, and can be undone", async ({
  portal,
  signIn,
}) => {
  const start = "TOWER IN 52-00N 179-59E.\nFIRING";
  const page = await write(portal, signIn, start);
  const fetched = [];
  page.on("request", (request) => fetched.push(request.url()));
  await expect(page.locator(".chart")).toHaveAttribute("data-ready", "yes");
  await expect(page.locator("#vicinity data")).toHaveAttribute("value", /179/);
  expect(fetched.join()).not.toContain("geoman");

  await draw(page, "Area", [
    [-150, -60],
    [150, -60],
    [150, 60],
  ]);
  await press(page, "Finish");
  await expect(textOf(page)).toHaveValue(
    /FIRING IN AREA BOUND BY\n\S+ 17\S+E, \S+ 17\S+W,\n\S+ 17\S+W\.$/,
  );
  await expect(page.locator("#drawing data")).toHaveAttribute(
    "value",
    /MultiPolygon/,
  );
  await inspect(page, "write-drawing");
  await press(page, "Undo");
  await expect(textOf(page)).toHaveValue(start);
});

test("a point, a line and a circle go where the cursor is", async ({
  portal,
  signIn,
}) => {
  const page = await write(portal, signIn, "BUOY IN  UNLIT.");
  await expect(page.locator(".chart")).toHaveAttribute("data-ready", "yes");
  await textOf(page).evaluate((text) => text.setSelectionRange(8, 8));
  await draw(page, "Point", [[60, 20]]);
  await expect(textOf(page)).toHaveValue(
    new RegExp(`^BUOY IN ${POSITION} UNLIT\\.$`),
  );
  await page.keyboard.press("Control+z");
  await expect(textOf(page)).toHaveValue("BUOY IN  UNLIT.");

  await fill(page, { Text: "CABLE {POSITIONS}.\nOIL" });
  await draw(page, "Line", [
    [-40, 0],
    [40, 30],
  ]);
  await page.keyboard.press("Enter");
  await expect(textOf(page)).toHaveValue(
    new RegExp(`^CABLE ALONG TRACKLINE JOINING\n${POSITION}, ${POSITION}\\.`),
  );
  await expect(page.locator("#drawing data")).toHaveAttribute(
    "value",
    /LineString/,
  );

  await page.keyboard.press("Control+End");
  await draw(page, "Circle", [
    [0, 0],
    [50, 0],
  ]);
  await expect(textOf(page)).toHaveValue(
    new RegExp(`\nOIL WITHIN [\\d.]+ MILES? OF ${POSITION}\\.$`),
  );
});

test("a forecast's template has room, and its unfilled field is not sent", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "metarea", { javaScriptEnabled: false });
  await page.goto("/templates");
  await open(page, "Forecast");
  await fill(page, {
    "Sea area": "North Atlantic",
    "Warnings or none": "None",
    Synopsis: "Low 998 moving east.\nHigh 1030 stationary.",
    Forecast: "Georges Bank: SW 5.\nGrand Banks: W 7.",
  });
  await press(page, "Continue to the form");
  await press(page, "Send to ships");
  await expect(page.locator(".marked .error").first()).toContainText(
    "{ISSUE TIME} is not filled in",
  );
  await expect(textOf(page)).toHaveValue(/SW 5\.\nGrand Banks: W 7\.$/);
});
