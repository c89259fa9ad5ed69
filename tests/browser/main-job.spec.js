import { enter, expect, fill, inspect, open, press, test } from "./support.js";

test("a warning goes from the form to a ship's printer, and is cancelled", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  await open(page, "Write");
  await fill(page, {
    Text: "Gulf of Maine.\nBuoy “Ada” adrift in 43-10.00N 069-20.00W.\nNNNN",
  });
  await expect(page.getByLabel(/NAVTEX Foxtrot/)).toBeChecked();
  await expect(page.locator("#preview")).toContainText('BUOY "ADA" ADRIFT');
  await expect(page.locator("#marks mark")).toHaveText("NNNN");
  await press(page, "Review before sending");
  await expect(page.getByRole("alert").last()).toContainText(
    "Nothing was done",
  );
  await inspect(page, "compose-error");

  await fill(page, {
    Text: (await page.getByLabel("Text", { exact: true }).inputValue()).replace(
      "\nNNNN",
      "",
    ),
  });
  await press(page, "Review before sending");
  await inspect(page, "confirm");
  await page
    .getByRole("button", { name: "Send a navigational warning" })
    .dblclick();
  await expect(page.locator("#timeline")).toContainText("accepted it as");
  await inspect(page, "message");

  await open(page, "Ships");
  await press(page, "12 hours");
  // One on each network.
  for (const ship of ["ALPHA", "ECHO", "GOLF", "INDIA"]) {
    await expect(
      page.getByRole("log", { name: `Printer of EXERCISE ${ship}` }),
    ).toContainText(/NAVAREA IV 1\/\d\d\s+GULF OF MAINE/);
  }
  await inspect(page, "ships");
  await open(page, "Networks");
  await inspect(page, "networks");

  await open(page, "Messages");
  await expect(page.locator("#found tbody tr")).toHaveCount(1);
  await inspect(page, "messages");
  await page.getByRole("link", { name: /NAVAREA IV 1/ }).click();
  await page.getByText("Cancel this message").click();
  await press(page, "Take it off the air now");
  await expect(page.getByRole("heading", { level: 1 })).toContainText(
    "Cancelled",
  );
});

test("a distress relay rings a ship's alarm", async ({ portal, signIn }) => {
  const page = await signIn(portal, "rcc");
  await open(page, "Write");
  await fill(page, { Kind: "General call" });
  await expect(page.getByLabel("Ocean region", { exact: true })).toBeVisible();
  await fill(page, { Kind: "Distress relay" });
  await fill(page, {
    Centre: "39-24N 059-12W",
    Text: "MAYDAY RELAY. YACHT SINKING IN 39-24N 059-12W.",
  });
  await expect(page.locator("#preview")).toContainText(
    "1:3:14:39N059W226:11:00",
  );
  await inspect(page, "compose-relay");
  await press(page, "Review before sending");
  await inspect(page, "confirm-relay");
  await press(page, "Send a distress relay");
  await open(page, "Ships");
  await expect(
    page.getByRole("log", { name: "Printer of EXERCISE BRAVO" }),
  ).toContainText(/DISTRESS ALARM[^]*YACHT SINKING/);
});

test("without scripts, and through an ended session, nothing typed is lost", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "metarea", { javaScriptEnabled: false });
  await open(page, "Write");
  await fill(page, { Text: "GALE WARNING. SW 8." });
  await page.context().clearCookies();
  await press(page, "Review before sending");
  await enter(page, "metarea");
  await press(page, "Continue");
  await press(page, "Send a meteorological warning");
  await expect(page.locator(".paper").first()).toHaveText(
    "GALE WARNING. SW 8.",
  );
});
