import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, fill, inspect, open, press, test } from "./support.js";

test("two centres and two ships play an incident from alert to close", async ({
  portal,
  signIn,
}) => {
  const [centre, neighbour, casualty, helper] = await Promise.all(
    ["rcc", "rcc2", "admin", "admin"].map((name) => signIn(portal, name)),
  );
  await expect(centre.getByRole("heading", { name: /^Watch/ })).toBeVisible();
  for (const [page, ship] of [
    [casualty, "ALPHA"],
    [helper, "ECHO"],
  ]) {
    await open(page, "Ships");
    await open(page, `Terminal of EXERCISE ${ship}`);
  }
  await centre.evaluate(() => {
    const { start } = globalThis.OscillatorNode.prototype;
    globalThis.OscillatorNode.prototype.start = function (...when) {
      globalThis.hasRung = true;
      start.apply(this, when);
    };
  });
  await centre.keyboard.press("Escape");
  await press(casualty, "Send a distress alert");

  // From here to the relay, the keyboard alone.
  await expect(
    centre.getByRole("button", { name: "Acknowledge and open" }),
  ).toBeFocused();
  await expect.poll(() => centre.evaluate(() => globalThis.hasRung)).toBe(true);
  await inspect(centre, "alert");
  await centre.keyboard.press("Enter");
  await expect(centre.getByLabel("Relay text")).toBeFocused();
  await expect(centre.getByLabel("Relay text")).toHaveValue(
    /^MAYDAY RELAY\nEXERCISE ALPHA.*\nPOSITION 42-48.00N 068-30.00W AT .*\nSINKING/,
  );
  await centre.keyboard.press("Tab");
  await centre.keyboard.press("Enter");
  for (const way of [
    "Inmarsat C AOR-W",
    "Inmarsat C AOR-E",
    "SafetyNET II",
    "Iridium",
    "NAVTEX",
  ]) {
    await expect(centre.locator("#sent")).toContainText(
      new RegExp(`${way}: (accepted|scheduled on)`),
    );
  }
  await helper.reload();
  await expect(helper.locator("#printer")).toContainText("MAYDAY RELAY");
  await press(centre, "Send it to the wider circle");
  await expect(centre.locator("#sent")).toContainText("300 NM");

  await fill(helper, {
    "Message to the rescue centre": "Proceeding, ETA 7 hours",
  });
  await press(helper, "Send");
  await press(centre, "Mark as read");
  await expect(helper.locator("#inbox")).toContainText("(read)");
  await press(centre, "Admit to the chat");
  await fill(helper, { "Say in the chat": "We have a rescue boat" });
  await press(helper, "Say");
  await expect(casualty.locator("#chat-lines")).toContainText(
    "We have a rescue boat",
  );
  await expect(centre.getByRole("log", { name: "Chat" })).toContainText(
    "We have a rescue boat",
  );
  await centre.getByText("Write to a ship").click();
  await fill(centre, { Message: "Help is coming" });
  await press(centre, "Send it to the ship");
  await expect(centre.locator("#exchanges")).toContainText("Delivered");
  await inspect(casualty, "terminal");
  await inspect(centre, "incident");

  await centre.getByText("Share it or hand it over").click();
  await press(centre, "Ask them to take charge");
  await press(neighbour, "Take charge");
  await fill(neighbour, { "Say to all in the chat": "Pacific now in charge" });
  await press(neighbour, "Say");
  await expect(centre.getByRole("log", { name: "Chat" })).toContainText(
    "Pacific now in charge",
  );
  await neighbour.getByText("Close the incident").click();
  await fill(neighbour, { Outcome: "All rescued" });
  await press(neighbour, "End the distress traffic and close");
  await expect(centre.getByRole("heading", { level: 1 })).toContainText(
    "Closed",
  );
  await expect(async () => {
    await helper.reload();
    await expect(helper.locator("#printer")).toContainText("SEELONCE FEENEE", {
      timeout: 500,
    });
  }).toPass();
  await open(centre, "Situation report");
  await inspect(centre, "sitrep");
  for (const path of ["rescue", "look-up?vessel=exercise&near=42,-68"]) {
    await centre.goto(`/${path}`);
    await inspect(centre, path.split("?")[0]);
  }
});

test("a page that has lost its connection says so, and catches up", async ({
  portal,
  signIn,
}) => {
  const [centre, ship] = [
    await signIn(portal, "rcc"),
    await signIn(portal, "admin"),
  ];
  await open(ship, "Ships");
  await open(ship, "Terminal of EXERCISE ALPHA");
  await Promise.all([centre, ship].map((page) => page.waitForLoadState()));
  portal.child.kill("SIGSTOP");
  await expect(centre.getByText("No connection to the portal")).toBeVisible();
  await press(ship, "Send a distress alert");
  portal.child.kill("SIGCONT");
  await expect(
    centre.getByText("DISTRESS ALERT", { exact: true }),
  ).toBeVisible();
  await expect(centre.getByText("No connection to the portal")).toBeHidden();
});

test("a page whose stream dies without a word still shows an alert, and opens another stream", async ({
  portal,
  signIn,
}) => {
  // A firewall that lets the streams in, and passes nothing back while it is swallowing.
  let swallowing = true;
  const sockets = [];
  const firewall = createServer((near) => {
    const far = connect(new URL(portal.url).port, "127.0.0.1");
    let swallowed = false;
    near
      .on(
        "data",
        (request) =>
          (swallowed ||= swallowing && request.includes("GET /events")),
      )
      .pipe(far);
    far.on("data", (answer) => swallowed || near.write(answer));
    for (const socket of [near, far])
      sockets.push(
        socket
          .on("error", () => {})
          .on("close", () => [near, far].forEach((end) => end.end())),
      );
  }).listen(0, "127.0.0.1");
  await once(firewall, "listening");
  try {
    const [centre, ship] = [
      await signIn(
        { url: `http://127.0.0.1:${firewall.address().port}` },
        "rcc",
      ),
      await signIn(portal, "admin"),
    ];
    await open(ship, "Ships");
    await open(ship, "Terminal of EXERCISE ALPHA");
    await expect(centre.getByText("No connection to the portal")).toBeVisible();
    await press(ship, "Send a distress alert");
    await expect(
      centre.getByText("DISTRESS ALERT", { exact: true }),
    ).toBeVisible();
    swallowing = false;
    await expect(centre.getByText("No connection to the portal")).toBeHidden();
  } finally {
    firewall.close();
    sockets.forEach((socket) => socket.destroy());
  }
});
