import {
  PASSWORD,
  expect,
  fill,
  inspect,
  open,
  press,
  test,
} from "./support.js";

/** Issues messages for area IV through the API. */
async function issue(page, username, orders) {
  const grant = await page.request.post("/api/v1/token", {
    data: { username, password: PASSWORD },
  });
  const headers = { authorization: `Bearer ${(await grant.json()).token}` };
  for (const order of orders) {
    const data = { area: { type: username, number: 4 }, ...order };
    const answer = await page.request.post("/api/v1/messages", {
      headers,
      data,
    });
    expect(answer.status()).toBe(201);
  }
}

test("a duty officer takes a call, and hands the incident to the next watch", async ({
  portal,
  signIn,
}) => {
  const officer = await signIn(portal, "rcc");
  const next = await signIn(portal, "rcc");
  await expect(officer.getByText("Import your warnings")).toBeHidden();
  await open(officer, "Take a distress call");
  await expect(officer.getByLabel("Position", { exact: true })).toBeFocused();
  await inspect(officer, "call");
  await fill(officer, {
    Position: "39-24N 059-12W",
    "Vessel’s name": "SEA PINK",
    "Nature of distress": "Taking water",
  });
  await press(officer, "Open the incident");
  await expect(next.locator("#open-incidents")).toContainText("SEA PINK");

  await open(officer, "Watch");
  await open(officer, "Handover");
  await expect(officer.locator("#happened")).toContainText("SEA PINK");
  await inspect(officer, "handover");
  await fill(officer, {
    "Who takes over": "Anna Berg",
    "Note for the next watch": "The tug arrives at 0600.\nCall the owner.",
  });
  await press(officer, "Hand over");

  await expect(next.locator("#last-handover")).toContainText("The tug arrives");
  await inspect(next, "home-rescue");
  await press(next, "I have taken over the watch");
  await expect(officer.locator("#last-handover")).toContainText("Confirmed by");
  await next.goto("/audit");
  await expect(
    next.getByRole("row", { name: /watch\.take-over/ }),
  ).toContainText("Anna Berg");
});

test("a forecaster goes from a scheduled time to its form", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "metarea");
  await issue(page, "metarea", [
    { kind: "met-forecast", text: "WIND WEST 5.", wait_for_slot: true },
  ]);
  await page.reload();
  await inspect(page, "home-forecaster");
  // At every hour of the day, area XII has a time that is overdue or still to come.
  await page
    .getByRole("link", { name: /^Write it for XII/ })
    .first()
    .click();
  await expect(page.locator("select[name=number]")).toHaveValue("12");
});

test("a coordinator sees what ends soon, and prints the list in force", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  const warning = { kind: "navigational-warning", series: "NAVAREA IV" };
  await issue(page, "navarea", [
    { ...warning, text: "GULF OF MAINE.\nWRECK IN 43-10.00N 069-20.00W." },
    {
      ...warning,
      text: "GEORGES BANK.\nGUNNERY WITHIN 10 MILES OF 41-00.00N 067-30.00W.",
      cancel_at: new Date(Date.now() + 20 * 3_600_000).toISOString(),
    },
  ]);
  await expect(page.locator("#action")).toContainText("GUNNERY");
  await expect(page.locator("#action")).not.toContainText("WRECK");
  await inspect(page, "home-coordinator");
  await open(page, "Print the list in force");
  await expect(page.getByRole("button", { name: "Print" })).toBeVisible();
  await inspect(page, "in-force");
  await page.emulateMedia({ media: "print" });
  await expect(page.getByRole("navigation")).toBeHidden();
  await expect(page.getByText(/Coordinator: 2 in force at/)).toBeVisible();
  await expect(page.getByText("WRECK IN 43-10.00N")).toBeVisible();
});

test("a route is put in order without scripts", async ({ portal, signIn }) => {
  const admin = await signIn(portal, "admin", { javaScriptEnabled: false });
  await open(admin, "Exercise RCC Atlantic");
  const names = admin.locator(".route b");
  await expect(names.first()).toBeVisible();
  const [first, second, third] = await names.allTextContents();
  await press(admin, `Move down ${first}`);
  await expect(names.first()).toHaveText(second);
  await press(admin, `Remove ${second}`);
  await expect(names.first()).toHaveText(first);
  await press(admin, `Move up ${third}`);
  await expect(names.first()).toHaveText(third);
});

test("the public page's clock shows the time of the exercise", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal);
  const grant = await page.request.post("/api/v1/token", {
    data: { username: "admin", password: PASSWORD },
  });
  const moved = await page.request.post("/api/v1/training/clock", {
    headers: { authorization: `Bearer ${(await grant.json()).token}` },
    data: { advance_seconds: 2 * 86_400 },
  });
  const { now } = await moved.json();
  await page.goto("/public");
  await expect(page.locator("#clock")).toContainText("UTC");
  const shown = (await page.locator("#clock").textContent())
    .replace(" ", "T")
    .replace(" UTC", "Z");
  expect(Math.abs(Date.parse(shown) - Date.parse(now))).toBeLessThan(3_600_000);
});
