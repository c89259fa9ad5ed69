import { expect, fill, inspect, open, press, test } from "./support.js";

const ALERT = `1.  DISTRESS COSPAS-SARSAT INITIAL ALERT
2.  MSG NO 00412  ZZMCC REF NO 00019
3.  DETECTED AT 04 MAR 26 0210 UTC BY SARSAT S13
4.  DETECTION FREQUENCY  406.0280 MHZ
5.  COUNTRY OF BEACON REGISTRATION  999/EXERCISE
6.  USER CLASS  SERIAL USER - EPIRB
7.  EMERGENCY CODE  NIL
8.  POSITIONS
        CONFIRMED - NIL
        DOPPLER A - 41 30N  068 10W  PROB 70
        DOPPLER B - 36 20N  055 40W  PROB 30
        ENCODED   - NIL
11. HEX ID  ADCD0228C500401
16. REMARKS  NIL
END OF MESSAGE`;

test("a beacon alert goes through a corrected position to a false alert", async ({
  portal,
  signIn,
}) => {
  const centre = await signIn(portal, "rcc");
  await open(centre, "Rescue");
  await centre.getByText("Paste an alert").click();
  await fill(centre, { "Text of the alert": ALERT });
  await inspect(centre, "paste");
  await press(centre, "Read the alert");

  await expect(centre.getByLabel("Relay text")).toBeFocused();
  await expect(centre.getByLabel("Relay text")).toHaveValue(
    /POSITION 41-30.00N 068-10.00W OR 36-20.00N 055-40.00W .*NOT CONFIRMED/,
  );
  await expect(centre.locator("#drawing data")).toHaveAttribute(
    "value",
    /Doppler A.*Doppler B/,
  );
  await centre.keyboard.press("Tab");
  await centre.keyboard.press("Enter");
  await expect(centre.locator("#sent")).toContainText(/NAVTEX/);
  await expect(centre.locator("#sent p")).toHaveCount(2);
  await inspect(centre, "doppler");

  await centre.getByRole("button", { name: /^Confirm Doppler A/ }).click();
  const correction = centre.getByLabel("Text of the correction");
  await expect(correction).toHaveValue(/POSITION 41-30.00N 068-10.00W AT/);

  await centre.getByText("Correct the position").click();
  await press(centre, "Place it on the chart");
  await centre.locator(".chart").click({ position: { x: 360, y: 180 } });
  await expect(centre.getByLabel("New position")).toHaveValue(
    /^4\d-\d\dN 06\d-\d\dW$/,
  );
  await centre.keyboard.press("Enter");
  await expect(correction).toHaveValue(/CORRECTION.*APPROXIMATE POSITION/s);
  await inspect(centre, "correction");
  await press(centre, "Send a correction");
  await expect(centre.getByText("The earlier relay is stopped.")).toBeVisible();
  await expect(correction).toBeHidden();

  await centre.getByText("Close the incident").click();
  await fill(centre, { "False alert": true });
  await expect(centre.locator(".closing pre:visible")).toContainText(
    "IT WAS A FALSE ALERT",
  );
  await inspect(centre, "closing");
  await press(centre, "End the distress traffic and close");
  await expect(centre.getByRole("heading", { level: 1 })).toContainText(
    "Closed: false alert",
  );
  await expect(centre.locator("#entries")).toContainText(
    "IT WAS A FALSE ALERT",
  );
  await centre.goto("/report");
  await expect(centre.locator("dt:text('False alerts') + dd")).toHaveText("1");
  await inspect(centre, "false-alerts");
});
