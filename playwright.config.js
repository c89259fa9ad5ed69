import { existsSync } from "node:fs";

const executablePath =
  process.env.CHROMIUM ??
  [
    "/usr/bin/chromium",
    "/usr/bin/chromium-browser",
    "/usr/bin/google-chrome",
  ].find(existsSync);

export default {
  testDir: "tests/browser",
  timeout: 360_000,
  expect: { timeout: 20_000 },
  fullyParallel: true,
  workers: 2,
  reporter: "list",
  use: { actionTimeout: 20_000, launchOptions: { executablePath } },
};
