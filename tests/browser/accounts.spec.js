import { PASSWORD, expect, fill, inspect, press, test } from "./support.js";

test("a manager is told that an administrator added a person", async ({
  portal,
  signIn,
}) => {
  const manager = await signIn(portal, "navarea");
  await manager.goto("/people");
  const invitation = manager.locator('form[action^="/people/"]');
  const admin = await signIn(portal, "admin");
  await admin.goto("/people");
  await inspect(admin, "administrators");
  await admin.goto(await invitation.getAttribute("action"));
  await fill(admin, { "Full name": "Kim Lund", "Sign-in name": "kim" });
  await press(admin, "Invite");

  const news = manager.getByText("Administrator admin added Kim Lund (kim)");
  await expect(news).toBeVisible();
  await manager.reload();
  await manager.getByText("Change kim").click();
  await inspect(manager, "intervention");
  await press(manager, "I have seen this");
  await expect(news).toBeHidden();
});

test("a weak password is refused beside its field", async ({
  portal,
  signIn,
}) => {
  const officer = await signIn(portal, "rcc");
  await officer.goto("/account");
  await fill(officer, {
    "Current password": PASSWORD,
    "New password": "Password123!",
  });
  await press(officer, "Change the password");
  await expect(officer.getByLabel("New password")).toHaveAccessibleDescription(
    /easy to guess: it is a common password/,
  );
  await inspect(officer, "weak-password");
});
