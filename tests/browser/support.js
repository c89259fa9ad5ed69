import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { test as base, expect } from "@playwright/test";

export { expect };
export const PASSWORD = "seven gulls over a wreck";
const BINARY = process.env.ALLSHIPS ?? "target/debug/allships";

export const test = base.extend({
  /** Starts `allships`, and resolves once it has printed an address at the end of a line that holds `ready`. */
  allships: async ({ browserName }, use) => {
    const home = mkdtempSync(join(tmpdir(), `allships-${browserName}-`));
    chmodSync(home, 0o755);
    const running = [];
    await use(async (command, ready) => {
      const listens =
        command[0] === "restore" ? [] : ["--listen", "127.0.0.1:0"];
      const words = [
        ...command,
        ...listens,
        ...(command[0] === "simulate"
          ? []
          : ["--data-dir", join(home, "data")]),
      ];
      const env = {
        ...process.env,
        DATABASE_URL: "",
        ALLSHIPS_TRAINING_PASSWORD: PASSWORD,
        ALLSHIPS_LOG: "error",
      };
      const child = spawn(BINARY, words, {
        env,
        stdio: ["ignore", "pipe", "inherit"],
      });
      running.push([child, once(child, "exit")]);
      let said = "";
      child.stdout.on("data", (chunk) => (said += chunk));
      await expect.poll(() => said, { timeout: 60_000 }).toContain(ready);
      return { said, child, url: said.trim().split(/\s/).at(-1) };
    });
    for (const [child, exit] of running) {
      child.kill("SIGCONT");
      child.kill();
      await exit;
    }
    rmSync(home, { recursive: true, force: true });
  },

  portal: async ({ allships }, use) =>
    use(await allships(["serve", "--training"], "is ready")),

  /** A page of its own, signed in. A script error or a breach of the content security policy fails the test. */
  signIn: async ({ browser }, use) => {
    const faults = [];
    const contexts = [];
    await use(async (portal, username, options) => {
      const context = await browser.newContext({
        baseURL: portal.url,
        viewport: { width: 1400, height: 900 },
        ...options,
      });
      contexts.push(context);
      const page = await context.newPage();
      page.on("pageerror", (fault) => faults.push(fault.message));
      page.on(
        "console",
        (line) =>
          line.text().includes("Content Security Policy") &&
          faults.push(line.text()),
      );
      if (username) {
        await page.goto("/");
        await enter(page, username);
      }
      return page;
    });
    await Promise.all(contexts.map((context) => context.close()));
    expect(faults).toEqual([]);
  },
});

export async function enter(page, username) {
  await fill(page, { "Sign-in name": username, Password: PASSWORD });
  await press(page, "Sign in");
}

/** By label: a string is typed or chosen, and `true` ticks. */
export async function fill(scope, fields) {
  for (const [label, value] of Object.entries(fields)) {
    const field = scope.getByLabel(label, { exact: true });
    if (value === true) await field.check();
    else if (await field.evaluate((element) => element.tagName === "SELECT"))
      await field.selectOption({ label: value });
    else await field.fill(value);
  }
}

export const press = (scope, name) =>
  scope.getByRole("button", { name, exact: true }).click();
export const open = (scope, name) =>
  scope.getByRole("link", { name, exact: true }).first().click();

const SCREENS = [
  { width: 390, height: 844 },
  { width: 1440, height: 900 },
  { width: 2560, height: 1440 },
];

/** Saves NAME-WIDTH-THEME.png for a telephone, a desk and a wall screen, in both themes. */
async function photograph(page, name, folder) {
  for (const screen of SCREENS) {
    await page.setViewportSize(screen);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      await page.evaluate(() => globalThis.scrollTo(0, 0));
      await page.waitForTimeout(300); // The chart draws again after a change of size or theme.
      await page.screenshot({
        path: join(folder, `${name}-${screen.width}-${colorScheme}.png`),
        fullPage: true,
      });
    }
  }
}

/** axe-core finds nothing and nothing spills sideways, in both themes and at telephone width. SCREENSHOTS names a folder for pictures. */
export async function inspect(page, name) {
  const size = page.viewportSize();
  if (process.env.SCREENSHOTS)
    await photograph(page, name, process.env.SCREENSHOTS);
  for (const [colorScheme, viewport] of [
    ["dark", { width: 375, height: 750 }],
    ["light", size],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await page.evaluate(() => globalThis.scrollTo(0, 0));
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .withTags([
        "wcag2a",
        "wcag2aa",
        "wcag21a",
        "wcag21aa",
        "wcag22aa",
        "best-practice",
      ])
      .analyze();
    expect
      .soft(
        violations.map(
          ({ id, nodes }) => `${name} ${id}: ${nodes[0].html.slice(0, 200)}`,
        ),
      )
      .toEqual([]);
    expect
      .soft(
        await page.evaluate(() => document.documentElement.scrollWidth),
        `${name} is too wide`,
      )
      .toBeLessThanOrEqual(viewport.width);
  }
}
