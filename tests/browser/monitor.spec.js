import {
  PASSWORD,
  expect,
  fill,
  inspect,
  open,
  press,
  test,
} from "./support.js";

test("a garbled broadcast rings an alarm, and its differences are marked", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  await open(page, "Ships");
  await page.getByText("Give a station a fault").click();
  await fill(page, { "Simulated LES Alpha": "Corrupts the text" });
  await press(page, "Apply");
  await open(page, "Write");
  await fill(page, { Text: "WRECK IN 42-10.00N 069-20.00W. KEEP CLEAR." });
  await press(page, "Review before sending");
  await press(page, "Send a navigational warning");
  await expect(page.locator("#banner")).toContainText("Corrupted on the air");
  await expect(page.locator("del").first()).toBeVisible();
  await inspect(page, "message-heard");
  await open(page, "Ships");
  await press(page, "12 hours");
  await open(page, "Monitor");
  await inspect(page, "monitor");
  await open(page, "Report");
  await inspect(page, "report");
  await page.goto("/alarms");
  await inspect(page, "alarms");
  await page
    .getByRole("button", { name: /^Acknowledge/ })
    .first()
    .click();
  await expect(page.locator("#banner")).toBeEmpty();
});

test("a silent station's messages go through the next gateway in one press", async ({
  portal,
  signIn,
}) => {
  const admin = await signIn(portal, "admin");
  await admin.goto("/admin/gateways");
  await open(admin, "Simulated LES Alpha");
  await fill(admin, { "Station’s telephone": "+44 20 7946 0000" });
  await press(admin, "Save the gateway");

  const page = await signIn(portal, "navarea");
  await page.request.post("/api/v1/training/stations/one-stage", {
    headers: await bearer(page, "admin"),
    data: { fault: { mishap: "drop", step: "air" } },
  });
  const headers = await bearer(page, "navarea");
  for (const text of ["BUOY ADRIFT.", "LIGHT UNLIT."]) {
    const area = { type: "navarea", number: 4 };
    const data = {
      kind: "navigational-warning",
      area,
      series: "NAVAREA IV",
      text,
      networks: ["inmarsat-c"],
    };
    await page.request.post("/api/v1/messages", { headers, data });
  }
  await open(page, "Ships");
  await press(page, "12 hours");
  await page.goto("/");
  await inspect(page, "watch-trouble");
  await page
    .locator("#attention")
    .getByRole("link", { name: /^NAVAREA IV/ })
    .first()
    .click();
  await expect(page.locator("h1")).toContainText("In trouble: not heard");
  await inspect(page, "message-trouble");
  await page.goto("/alarms");
  await expect(
    page.getByRole("link", { name: "+44 20 7946 0000" }),
  ).toHaveAttribute("href", "tel:+442079460000");
  await inspect(page, "alarms-trouble");
  await press(page, "Send through Simulated LES Bravo");
  await expect(page.locator("#alarms tbody tr").first()).toContainText(
    "Ended at",
  );
});

/**
 * @param {import("@playwright/test").Page} page
 * @param {string} username
 */
async function bearer(page, username) {
  const answer = await page.request.post("/api/v1/token", {
    data: { username, password: PASSWORD },
  });
  return { authorization: `Bearer ${(await answer.json()).token}` };
}
