// From a network's call to the frame in which Chromium has painted the alert. Prints each time in milliseconds.
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";

const [url, username, password, key] = process.argv.slice(2);
const browser = await chromium.launch(config.use.launchOptions);
const page = await browser.newPage();
await page.goto(`${url}/help`);
await page.getByLabel("Sign-in name").fill(username);
await page.getByLabel("Password", { exact: true }).fill(password);
await page.getByRole("button", { name: "Sign in" }).click();
await page.getByRole("heading", { name: "Codes", exact: true }).waitFor();

for (let n = 0; n < 200; n++) {
  const alert = async ({ key, name }) => {
    const banner = document.getElementById("banner");
    const shown = new Promise((resume) =>
      banner.addEventListener(
        "swapped",
        () =>
          banner.textContent.includes(name) &&
          globalThis.requestAnimationFrame(() => setTimeout(resume)),
      ),
    );
    const start = performance.now();
    await fetch("/api/v1/alerts", {
      method: "POST",
      headers: { authorization: `Bearer ${key}` },
      body: JSON.stringify({ name, lat: 40, lon: -60 }),
    });
    await shown;
    const took = performance.now() - start;
    const form = banner.querySelector("form");
    await fetch(form.action, {
      method: "POST",
      body: new URLSearchParams(new FormData(form)),
      redirect: "manual",
    });
    return took;
  };
  console.log(await page.evaluate(alert, { key, name: `VESSEL ${n} X` }));
  await page.waitForTimeout(80);
}
await browser.close();
