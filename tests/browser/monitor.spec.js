import { expect, fill, inspect, open, press, test } from "./support.js";

test("a garbled broadcast rings an alarm, and its differences are marked", async ({ portal, signIn }) => {
  const page = await signIn(portal, "navarea");
  await open(page, "Ships");
  await page.getByText("Make a station misbehave").click();
  await fill(page, { "Simulated LES Alpha": "Garbles the text" });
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
  await page.getByRole("button", { name: /^Acknowledge all/ }).click();
  await expect(page.locator("#banner")).toBeEmpty();
});
