// Signing in through an independent OpenID Connect provider, on loopback.
import { createHmac, generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";
import {
  PASSWORD,
  test as base,
  enter,
  expect,
  fill,
  inspect,
  press,
} from "./support.js";

const BUTTON = "Sign in with Coast Login";
const LINK = "Set the password and link my account";
const RETURN = "/sign-in/directory/return";
const SECRET = "a secret with spaces & signs";
const UNKNOWN = "has expired, has been used, or began in another browser";
/** Every identity at the directory has it, and so has the administrator's account. */
const EMAIL = "chief@example.org";

/** Each has a signing key of its own. */
function newProvider(issuer, portalUrl) {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const key = { ...privateKey.export({ format: "jwk" }), kid: randomUUID() };
  const lives = ["AccessToken", "Grant", "IdToken", "Interaction", "Session"];
  return new Provider(issuer, {
    clients: [
      {
        client_id: "allships",
        client_secret: SECRET,
        redirect_uris: [portalUrl + RETURN],
      },
    ],
    jwks: { keys: [key] },
    cookies: { keys: ["for this test only"] },
    pkce: { required: () => true },
    claims: { openid: ["sub"], email: ["email", "email_verified"] },
    conformIdTokenClaims: false,
    features: { devInteractions: { enabled: false } },
    ttl: Object.fromEntries(lives.map((name) => [name, 600])),
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: EMAIL, email_verified: true }),
    }),
  });
}

/** The provider leaves its login page to us. Any name will do. */
async function logIn(provider, request, response) {
  const answer = new URL(request.url, provider.issuer).searchParams;
  if (answer.has("cancel"))
    return provider.interactionFinished(request, response, {
      error: "access_denied",
    });
  const accountId = answer.get("name");
  if (!accountId) {
    response.setHeader("content-type", "text/html");
    return response.end(`<form><label>Directory name <input name="name"></label>
      <button>Log in</button><button name="cancel">Cancel</button></form>`);
  }
  const grant = new provider.Grant({ accountId, clientId: "allships" });
  grant.addOIDCScope("openid email");
  return provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}

const test = base.extend({
  /** A live portal with its directory, and the link that makes the first administrator. */
  office: async ({ allships }, use) => {
    const office = { isSilent: false, holdsBack: false, held: "" };
    let provider;
    const server = createServer((request, response) => {
      if (office.isSilent) return;
      if (request.url.startsWith("/interaction/"))
        return logIn(provider, request, response);
      return provider.callback()(request, response);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    // Another site than the portal's 127.0.0.1, so that SameSite counts.
    const issuer = `http://localhost:${server.address().port}`;
    const portal = await allships(
      [
        "serve",
        `--oidc-issuer=${issuer}`,
        "--oidc-client-id=allships",
        `--oidc-client-secret=${SECRET}`,
        "--oidc-name=Coast Login",
      ],
      "is ready",
    );
    office.url = portal.url;
    office.welcome = portal.said.match(/\/welcome\/\S+/)[0];
    office.changeKey = () => {
      provider = newProvider(issuer, portal.url);
      provider.use(async (context, next) => {
        await next();
        const location = context.response.get("location") ?? "";
        if (!office.holdsBack || !location.includes(RETURN)) return;
        office.held = location;
        context.status = 200;
        context.body = "Held back";
      });
    };
    office.stop = () => {
      server.close();
      server.closeAllConnections();
    };
    office.changeKey();
    await use(office);
    office.stop();
  },

  /** The first administrator, signed in and linked to the identity "anna". */
  chief: async ({ office, signIn }, use) => {
    const page = await signIn(office);
    await welcome(page, office, LINK);
    await logInAs(page, "anna");
    await expectSignedIn(page);
    await use(page);
  },
});

async function welcome(page, office, button) {
  await page.goto(office.welcome);
  await fill(page, {
    "Full name": "Administrator",
    "Sign-in name": "chief",
    "E-mail address": EMAIL,
    Password: PASSWORD,
  });
  await press(page, button);
}

async function logInAs(page, name) {
  await fill(page, { "Directory name": name });
  await press(page, "Log in");
}

async function signInAs(page, name, path = "/") {
  await page.goto(path);
  await press(page, BUTTON);
  await logInAs(page, name);
}

const expectSignedIn = (page) =>
  expect(page.locator("form[action='/sign-out']")).toBeAttached();

const expectSaid = (page, words) =>
  expect(page.getByRole("main")).toContainText(words);

async function expectRefused(page, words) {
  await expect(page.getByRole("alert")).toContainText(words);
  expect((await page.request.get("/account")).status()).toBe(401);
}

/** Logs in at the directory, and returns the address of the way back without opening it. */
async function holdBack(page, office) {
  office.holdsBack = true;
  await signInAs(page, "anna");
  await expect(page.getByText("Held back")).toBeVisible();
  return office.held;
}

/** Invites a second administrator, and returns their link. */
async function invite(chief) {
  await chief.goto("/people");
  await fill(chief, { "Full name": "Deputy", "Sign-in name": "deputy" });
  await press(chief, "Invite");
  await expectSaid(chief, "/welcome/");
  return (await chief.getByRole("main").innerText()).match(/\/welcome\/\S+/)[0];
}

async function accept(page, link, name) {
  await page.goto(link);
  await fill(page, { Password: PASSWORD });
  await press(page, LINK);
  await logInAs(page, name);
}

/** RFC 6238, for a key in base 32. */
function totp(key) {
  const bits = [...key]
    .map((letter) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter))
    .map((value) => value.toString(2).padStart(5, "0"))
    .join("");
  const bytes = bits.match(/.{8}/g).map((byte) => parseInt(byte, 2));
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000)));
  const mac = createHmac("sha1", Buffer.from(bytes)).update(step).digest();
  const number = mac.readUInt32BE(mac[19] & 15) & 0x7fffffff;
  return String(number % 1_000_000).padStart(6, "0");
}

test("a linked person signs in without scripts, after a change of key, at the page they wanted", async ({
  office,
  chief,
  signIn,
}) => {
  office.changeKey();
  const page = await signIn(office, null, { javaScriptEnabled: false });
  await signInAs(page, "anna", "/admin/gateways?from=mail");
  await expect(page).toHaveURL(`${office.url}/admin/gateways?from=mail`);
  await expectSignedIn(page);

  await chief.goto("/audit");
  await expect(
    chief.getByRole("row").filter({ hasText: "directory.link" }),
  ).toContainText("subject anna at http://localhost");
  await expect(
    chief.getByRole("row", { name: /sign-in.*directory/ }),
  ).toHaveCount(2);
});

test("the way back is good once, in its own browser, with its own state", async ({
  office,
  chief,
  signIn,
}) => {
  await chief.close();
  const page = await signIn(office);
  const wayBack = await holdBack(page, office);

  const other = await signIn(office);
  await holdBack(other, office);
  await other.goto(wayBack);
  await expectRefused(other, UNKNOWN);

  await page.goto(wayBack.replace("state=", "state=x"));
  await expectRefused(page, UNKNOWN);

  await page.goto(wayBack);
  await expectSignedIn(page);

  await page.context().clearCookies({ name: "live-session" });
  await page.goto(wayBack);
  await expectRefused(page, UNKNOWN);
});

test("only the linked identity gets in, and only while the account is open", async ({
  office,
  chief,
  signIn,
}) => {
  const stranger = await signIn(office);
  await signInAs(stranger, "someone with the same e-mail address");
  await expectRefused(stranger, `knows you as ${EMAIL}, but no account`);
  await inspect(stranger, "directory-refused");
  await stranger.context().clearCookies();

  const deputy = await signIn(office);
  await accept(deputy, await invite(chief), "anna");
  await expectSaid(deputy, "is linked to another account here");
  await enter(deputy, "deputy");
  await fill(deputy, { "Your Allships password": PASSWORD });
  await press(deputy, "Link my account");
  await logInAs(deputy, "bert");
  await expectSaid(deputy, "Your account is linked");

  await chief.goto("/people");
  await chief.getByText("Change deputy").click();
  const row = chief.getByRole("row").filter({ hasText: "Change deputy" });
  await fill(row, { Disabled: true });
  await press(row, "Save");
  await expectSaid(chief, "account is changed");
  await signInAs(stranger, "bert");
  await expectRefused(stranger, "Your account is disabled");
});

test("the second factor is still asked for", async ({
  office,
  chief,
  signIn,
}) => {
  await chief.goto("/account");
  await inspect(chief, "directory-account");
  const key = await chief.locator("code.secret").innerText();
  await fill(chief.locator("form[action='/account/totp']"), {
    "The code that the app shows": totp(key),
    "Your password": PASSWORD,
  });
  await press(chief, "Turn it on");
  await expectSaid(chief, "The second factor is on");
  const codes = await chief.getByRole("main").innerText();

  const page = await signIn(office);
  await signInAs(page, "anna", "/audit");
  await fill(page, { Code: "wrong" });
  await press(page, "Sign in");
  await expectRefused(page, "This code is wrong");
  await inspect(page, "directory-code");
  await fill(page, { Code: codes.match(/(\w{6}-){3}\w{6}/)[0] });
  await press(page, "Sign in");
  await expect(page).toHaveURL(`${office.url}/audit`);
  await expectSignedIn(page);
});

test("a form outlasts the end of its session, and signing out asks for a new login", async ({
  chief,
}) => {
  await chief.goto("/admin/providers");
  await fill(chief, { Name: "Kept Office" });
  await chief.context().clearCookies({ name: "live-session" });
  await press(chief, "Add the provider");
  // The directory remembers the browser, and asks nothing.
  await press(chief, BUTTON);
  await press(chief, "Continue");
  await expect(chief.getByRole("heading", { level: 1 })).toContainText(
    "Kept Office",
  );

  await press(chief, "Sign out");
  await press(chief, BUTTON);
  await press(chief, "Cancel");
  await expectRefused(chief, "cancelled or refused at the directory");
});

test("a removed link signs nobody in", async ({ office, chief, signIn }) => {
  await chief.goto("/account");
  await fill(chief, { "Your Allships password": "not the password" });
  await press(chief, "Remove the link");
  await expectSaid(chief, "This is not your current password");
  await fill(chief, { "Your Allships password": PASSWORD });
  await press(chief, "Remove the link");
  await expectSaid(chief, "no longer linked");

  const page = await signIn(office);
  await signInAs(page, "anna");
  await expectRefused(page, "no account here is linked");
});

test("the password works while the directory is silent or down", async ({
  office,
  signIn,
}) => {
  office.isSilent = true;
  const page = await signIn(office);
  await page.goto(office.welcome);
  await inspect(page, "directory-welcome");
  await welcome(page, office, LINK);
  await expectSaid(page, "Your password is set, but");

  office.stop();
  await press(page, BUTTON);
  await expectRefused(
    page,
    "The directory does not answer. Sign in with your Allships password.",
  );
  await enter(page, "chief");
  await expectSignedIn(page);
});
