import { expect, inspect, open, press, test } from "./support.js";

test("a restored database shows what it would send, and waits", async ({
  allships,
  signIn,
}) => {
  const { child } = await allships(
    ["restore", "tests/fixtures/0.1.0.dump"],
    "Restored",
  );
  await expect.poll(() => child.exitCode).toBe(0);
  const page = await signIn(
    await allships(["serve", "--training"], "is ready"),
    "navarea",
  );
  await page.locator("#banner a[href='/restored']").click();
  await expect(page.getByRole("cell", { name: "WAITING" })).toBeVisible();
  await inspect(page, "restored");
  await press(page, "I have checked these: resume sending");
  await expect(page.locator("#banner")).not.toContainText("restored");
});

test("a long import shows its progress", async ({ portal, signIn }) => {
  const page = await signIn(portal, "rcc");
  await open(page, "Look up");
  const seen = [];
  page.on("console", (line) => seen.push(Number(line.text())));
  await page.evaluate(() => {
    const tell = () =>
      console.log(document.querySelector("progress[value]")?.value);
    new globalThis.MutationObserver(tell).observe(document.body, {
      subtree: true,
      attributeFilter: ["value"],
    });
  });
  const rows = Array.from(
    { length: 30_000 },
    (_, n) => `SHIP ${n},${200_000_000 + n}\n`,
  );
  const buffer = Buffer.from(`name,mmsi\n${rows.join("")}`);
  await page
    .getByLabel("Register as CSV")
    .setInputFiles({ name: "register.csv", mimeType: "text/csv", buffer });
  await page
    .getByRole("button", { name: "Import the register" })
    .click({ timeout: 60_000 });
  await expect(page.getByText("Vessels imported: 30000.")).toBeVisible();
  expect(seen.some((percent) => percent > 0 && percent < 100)).toBe(true);
});
