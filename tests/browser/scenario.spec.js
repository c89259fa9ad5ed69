import { PASSWORD, expect, inspect, open, press, test } from "./support.js";

const SCENARIO = ["serve", "--training", "--scenario"];

test("a newcomer chooses a role, and the things to try tick themselves off", async ({
  allships,
  signIn,
}) => {
  test.slow();
  const page = await signIn(await allships(SCENARIO, "is ready"));
  const chooseRole = async (name) => {
    await page.getByRole("link", { name }).first().click();
    await expect(page.getByLabel("Password", { exact: true })).toBeFocused();
    await page.keyboard.type(PASSWORD);
    await press(page, "Sign in");
  };
  const banner = page.locator("#banner");
  await page.goto("/");
  await inspect(page, "training-sign-in");
  await chooseRole(/NAVAREA coordinator/);
  await expect(banner).toContainText("0 of 8 done");
  await expect(banner).toContainText("heard corrupted");

  await open(banner, "Things to try");
  await open(page, "Answer the alarm");
  await page
    .getByRole("button", { name: /^Send through/ })
    .first()
    .click();
  await expect(banner).toContainText("1 of 8 done");

  await open(banner, "Things to try");
  await chooseRole("Acknowledge a ship’s distress alert as rcc");
  await press(page, "Send a distress alert");
  await press(banner, "Acknowledge and open");
  await expect(banner).toContainText("2 of 8 done");

  await open(banner, "Things to try");
  await expect(page.locator(".tasks .done")).toHaveCount(2);
  await inspect(page, "things-to-try");

  await press(banner, "Hide the things to try");
  await expect(banner).not.toContainText("Things to try");
  await press(page, "Show the next step on every page");
  await expect(banner).toContainText("Things to try");
});

test("the manual and the API reference are reached from the header", async ({
  portal,
  signIn,
}) => {
  // axe-core takes long over the whole reference.
  test.slow();
  const page = await signIn(portal, "navarea");
  await open(page, "Manual");
  await inspect(page, "manual");
  await open(page, "Training");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Training");
  await inspect(page, "manual-chapter");
  await open(page, "API reference");
  await open(page, "POST /messages");
  await expect(page.locator("#post_messages h3")).toBeInViewport();
  await inspect(page, "api-reference");
});
