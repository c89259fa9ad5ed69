import { expect, fill, inspect, open, press, test } from "./support.js";

const chartIsReady = (page) =>
  expect(page.locator(".chart")).toHaveAttribute("data-ready", "yes");

test("the portal catches a slip, mends it, and addresses the area from the chart", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  await open(page, "Write");
  await open(page, "Start from a template");
  await inspect(page, "templates");
  await open(page, "Firing or launch");
  await fill(page, {
    "Sea area": "Bering Sea",
    Positions: "54-00N 178-00E, 56-00N 179-00E, 56-00S 177-00W, 54-00N 176-00W",
  });
  await inspect(page, "template");
  await press(page, "Continue to the form");
  await expect(page.locator("#marks mark")).toContainText([
    "{FIRING OR LAUNCH}",
    "56-00S 177-00W",
  ]);
  await press(page, "Use 56-00.00N 177-00.00W");
  await fill(page, {
    Text: (await page.getByLabel("Text", { exact: true }).inputValue())
      .replace(/, \{.*\} IN/, " IN")
      .replace(/\n2\..*/, ""),
  });
  await press(page, "Fit the address to the text");
  await expect(page.locator("#preview")).toContainText("04:52N174E06014");
  await chartIsReady(page);
  await inspect(page, "compose");

  await press(page, "Draw a circle");
  for (const x of [300, 360])
    await page.locator(".chart").click({ position: { x, y: 150 } });
  await expect(page.locator("#preview")).toContainText(/1:24:5\dN1[78]\d[EW]/);
  await fill(page, {
    Centre: "84N 170W",
    "Radius (NM)": "600",
    Text: "TRACKLINE JOINING 80N 170E, 85N 160W.",
  });
  await expect(page.locator("#preview")).toContainText("84N170W600");
  await inspect(page, "compose-arctic");
});

test("an office moves in, publishes, and has its warnings approved", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  await open(page, "Import your warnings");
  const bulletin =
    "NAVAREA IV 40/25\nSURVEY IN AREA BOUND BY 40N 68W, 41N 66W, 39N 65W.\n\nNAVAREA IV 41/25\nWRECK IN 36-00N 074-00W.\n\nHYDROLANT 9/25\nBUOY ADRIFT.";
  await page.getByLabel("File", { exact: true }).setInputFiles({
    name: "bulletin.txt",
    mimeType: "text/plain",
    buffer: Buffer.from(bulletin),
  });
  await press(page, "Preview");
  await inspect(page, "import");
  await press(page, "Import 2, and broadcast nothing");
  await open(page, "Office");
  await fill(page, {
    "For messages that people write": true,
    "Publish our warnings in force, for anyone to read": true,
  });
  await press(page, "Save the desk’s settings");
  await open(page, "Public page");
  await chartIsReady(page);
  await inspect(page, "public");
  await page.goto("/");
  await open(page, "NAVAREA IV 41/25");
  await open(page, "Reissue under a new number");
  await press(page, "Pass it to a colleague for approval");
  await chartIsReady(page);
  await inspect(page, "watch");
  await open(page, "Navigational warning");
  await expect(page.getByText("a colleague must approve it")).toBeVisible();
  await inspect(page, "approve");
  await page.goto("/pass");
  await inspect(page, "pass");
});
