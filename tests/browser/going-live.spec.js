import { SMTPServer } from "smtp-server";
import {
  PASSWORD,
  enter,
  expect,
  fill,
  inspect,
  open,
  press,
  test,
} from "./support.js";

test("an office goes from an empty database to its first broadcast", async ({
  allships,
  signIn,
}) => {
  const mails = [];
  const onData = async (stream, _, done) =>
    done(
      void mails.push(
        Buffer.concat(await stream.toArray())
          .toString()
          .replaceAll("=\r\n", ""),
      ),
    );
  const smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    onData,
  });
  await new Promise((listening) => smtp.listen(0, "127.0.0.1", listening));
  const simulator = await allships(["simulate"], "/air");
  const portal = await allships(
    [
      "serve",
      "--smtp-url",
      `smtp://127.0.0.1:${smtp.server.address().port}`,
      "--mail-from",
      "allships@example.org",
    ],
    "is ready",
  );
  const linkIn = (text) => text.match(/\/welcome\/\S+/)[0];

  const admin = await signIn(portal);
  await admin.goto(linkIn(portal.said));
  await inspect(admin, "welcome");
  await fill(admin, {
    "Full name": "Administrator",
    "Sign-in name": "chief",
    Password: PASSWORD,
  });
  await press(admin, "Set the password");
  await inspect(admin, "sign-in");
  await enter(admin, "chief");
  await inspect(admin, "providers");
  await fill(admin, { Name: "Test Office" });
  await press(admin, "Add the provider");
  await fill(admin, {
    "Certificate number": "1",
    "Issued on": "2026-01-31",
    "For MSI": true,
    Areas: "IV",
  });
  await press(admin, "Record the certificate");
  await press(admin, "Register this provider");
  await fill(admin, { Series: "NAVAREA IV", "Next number": "418" });
  await press(admin, "Save the series");
  await fill(admin, { Area: "IV", "Times (UTC)": "1000 2200" });
  await press(admin, "Save the schedule");
  await open(admin, "Invite its manager");
  await fill(admin, {
    "Full name": "Duty <b>Officer",
    "Sign-in name": "duty",
    "E-mail address": "duty@example.org",
  });
  await press(admin, "Invite");
  await inspect(admin, "people");
  await open(admin, "Gateways");
  await press(admin, "Set it up");
  await fill(admin, {
    Name: "Station",
    Address: simulator.said.match(/tt6000 +(\S+)/)[1],
    Login: "allships",
    Password: "simulated",
    "AOR-W": true,
  });
  await inspect(admin, "gateway");
  await press(admin, "Save the gateway");
  await press(admin, "Test the connection");
  await expect(admin.getByRole("status")).toContainText("The connection works");
  await inspect(admin, "gateways");
  await open(admin, "Route the provider over it");
  await expect(admin.getByText("It cannot broadcast")).toBeVisible();
  await inspect(admin, "provider-lacking");
  await fill(admin, { Gateway: "Station (Inmarsat C)" });
  await press(admin, "Add it to the route");
  await expect(admin.getByText("It cannot broadcast")).toBeHidden();
  await inspect(admin, "provider");

  expect(mails[0]).toMatch(
    /Content-Type: text\/plain[^]*\r\n\r\nDuty <b>Officer,/,
  );
  const officer = await signIn(portal);
  await officer.goto("/forgotten");
  await officer.goto(linkIn(mails[0]));
  await fill(officer, { Password: PASSWORD });
  await press(officer, "Set the password");
  await enter(officer, "duty");
  await open(officer, "Write");
  await fill(officer, { Text: "FIRST LIGHT UNLIT." });
  await press(officer, "Review before sending");
  await press(officer, "Send a navigational warning");
  await expect
    .poll(async () => (await fetch(simulator.url)).text())
    .toMatch(/NAVAREA IV 418\/\d\d\\nFIRST LIGHT UNLIT/);

  for (const [page, path] of [
    [officer, "office"],
    [officer, "account"],
    [officer, "help"],
    [admin, "audit"],
    [admin, "admin/chart"],
    [admin, "forgotten"],
  ]) {
    await page.goto(`/${path}`);
    await inspect(page, path.replace("/", "-"));
  }
  await fill(admin, { "Sign-in name": "duty" });
  await press(admin, "Mail me a link");
  await expect.poll(() => mails.slice(1).join()).toContain("/welcome/");
  smtp.close();
});
