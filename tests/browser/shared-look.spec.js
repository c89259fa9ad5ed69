import { PASSWORD, expect, inspect, open, press, test } from "./support.js";

const TELEPHONE = { viewport: { width: 390, height: 844 } };
const TEXT = [
  "HAZARDOUS OPERATIONS IN AREA BOUND BY 40-10.00N 069-20.00W, 41-10.00N 069-20.00W,",
  "41-10-30N 068-20-30W, 40-10N 068-20W. KEEP CLEAR.",
].join(" ");

/** Runs in the page: the positions in which a hyphen and the next digit are on different lines. */
function brokenPositions() {
  const broken = [];
  const walker = document.createTreeWalker(document.querySelector("main"), 4);
  while (walker.nextNode()) {
    const text = walker.currentNode;
    for (const found of text.data.matchAll(/\d+(-[\d.]+)+[NSEW]/g)) {
      const range = document.createRange();
      range.setStart(text, found.index);
      range.setEnd(text, found.index + found[0].length);
      const lines = new Set([...range.getClientRects()].map(({ top }) => top));
      if (lines.size > 1) broken.push(found[0]);
    }
  }
  return broken;
}

test("a position stays on one line at any width, and is copied as it was written", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  const login = await page.request.post("/api/v1/token", {
    data: { username: "navarea", password: PASSWORD },
  });
  const issued = await page.request.post("/api/v1/messages", {
    headers: { authorization: `Bearer ${(await login.json()).token}` },
    data: {
      kind: "navigational-warning",
      area: { type: "navarea", number: 4 },
      series: "NAVAREA IV",
      text: TEXT,
    },
  });
  for (const path of ["/messages", `/messages/${(await issued.json()).id}`]) {
    await page.goto(path);
    await expect(page.locator("main")).toContainText("40-10.00N 069-20.00W");
    for (let width = 320; width < 520; width += 17) {
      await page.setViewportSize({ width, height: 800 });
      expect(await page.evaluate(brokenPositions), path).toEqual([]);
    }
  }
  await page.locator("pre.paper").first().selectText();
  const copied = await page.evaluate(() => String(document.getSelection()));
  expect(copied).toContain(TEXT);
});

test("a telephone reaches the whole menu and a section's pages without scripts", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea", {
    ...TELEPHONE,
    javaScriptEnabled: false,
  });
  await expect(page.getByRole("link", { name: "Office" })).toBeHidden();
  await press(page, "More");
  await open(page, "Office");
  await open(page, "Audit trail");
  await expect(page.locator("h1")).toHaveText("Audit trail");
});

test("a page of a section marks its tab and the section's link in the menu", async ({
  portal,
  signIn,
}) => {
  const page = await signIn(portal, "navarea");
  await page.goto("/mailing-lists");
  await expect(page.locator("[aria-current=page]")).toHaveText([
    "Office",
    "Mailing lists",
  ]);
  await inspect(page, "mailing-lists");
});
