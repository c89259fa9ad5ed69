//! The administrators' second factor, and what managers are told of an administrator's deeds.

use crate::accounts::{add_second_factor, code};
use crate::support::*;

const REQUIRED: [(&str, &str); 1] = [("requires_totp", "yes")];
const RULE: &str = "Every administrator must use a second factor";

/// Adds a person as the administrator, who also uses the link.
async fn add(portal: &Portal, provider: &str, username: &str, role: &str) -> User {
    let admin = portal.user("admin").await;
    let person = [("username", username), ("name", "Someone"), ("role", role)];
    let invited = admin.submit(&format!("/people/{provider}"), &person).await;
    let link = invited.find("/welcome/[\\w-]+");
    let stranger = portal.stranger();
    stranger.save(&link, &[("password", PASSWORD)]).await;
    portal.user(username).await
}

/// An administrator with no second factor, who was signed in before a colleague required one.
async fn administrator_under_the_rule(portal: &Portal) -> User {
    let nobody = uuid::Uuid::nil().to_string();
    let deputy = add(portal, &nobody, "deputy", "administrator").await;
    let admin = portal.user("admin").await;
    add_second_factor(&admin).await;
    admin.save("/admin/totp", &REQUIRED).await;
    deputy
}

async fn seen_button(manager: &User) -> String {
    let banner = manager.page("/banner").await;
    banner.find("/interventions/[^/]+/seen")
}

#[tokio::test]
async fn an_administrator_without_a_second_factor_cannot_require_one() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let answer = admin.submit("/admin/totp", &REQUIRED).await;
    answer.says("your own second factor").expect(422);
}

#[tokio::test]
async fn the_rule_stops_pages_and_tokens_until_a_second_factor_is_set_up() {
    let portal = Portal::training().await;
    let deputy = administrator_under_the_rule(&portal).await;
    deputy.page("/admin/providers").await.says(RULE).expect(403);
    deputy.page("/metrics").await.says(RULE).expect(403);
    deputy.submit("/admin/totp", &[]).await.expect(403);
    let mut credentials = json!({"username": "deputy", "password": PASSWORD});
    let grant = deputy.post("/token", credentials.clone()).await;
    grant.says(RULE).expect(403);
    assert_eq!(deputy.page("/").await.location(), "/account");

    let factor = add_second_factor(&deputy).await;
    deputy.page("/admin/providers").await.expect(200);
    credentials["code"] = code(&factor.secret, 1).into();
    deputy.post("/token", credentials).await.expect(200);
}

#[tokio::test]
async fn a_refused_token_is_audited_under_its_name() {
    let portal = Portal::training().await;
    let deputy = administrator_under_the_rule(&portal).await;
    let credentials = json!({"username": "Deputy", "password": PASSWORD});
    deputy.post("/token", credentials).await.expect(403);
    let who = "select actor from audit where subject = 'POST /api/v1/token'";
    eventually("an entry", async || portal.sql(who).await == "deputy").await;
}

#[tokio::test]
async fn the_rule_leaves_providers_alone() {
    let portal = Portal::training().await;
    administrator_under_the_rule(&portal).await;
    portal.user("navarea").await.issue(warning("TEXT")).await;
}

#[tokio::test]
async fn the_command_line_is_the_way_back_under_the_rule() {
    let portal = Portal::training().await;
    administrator_under_the_rule(&portal).await;
    let (_, said) = portal.command(&["account", "reset", "admin", "--training"]);
    let link = said[said.find("/welcome/").unwrap()..].trim();
    let admin = portal.stranger();
    admin.save(link, &[("password", PASSWORD)]).await;
    admin.sign_in("admin", PASSWORD, "").await.expect(303);
    admin.page("/admin/providers").await.expect(403);
    add_second_factor(&admin).await;
    admin.page("/admin/providers").await.expect(200);
}

#[tokio::test]
async fn managers_see_an_added_person_until_one_has_seen_it() {
    let portal = Portal::training().await;
    let second = portal.colleague("navarea", "second", "manager").await;
    let manager = portal.user("navarea").await;
    manager.page("/banner").await.lacks("/interventions/");
    let provider = portal.provider_of("navarea").await;
    add(&portal, &provider, "new", "operator").await;
    let news = "Administrator admin added Someone (new) to your office, as operator.";
    second.page("/messages").await.says(news);
    portal.user("rcc").await.page("/banner").await.lacks(news);
    manager.save(&seen_button(&manager).await, &[]).await;
    second.page("/messages").await.lacks(news);
}

#[tokio::test]
async fn an_added_manager_cannot_hide_the_news() {
    let portal = Portal::training().await;
    let provider = portal.provider_of("navarea").await;
    let added = add(&portal, &provider, "new", "manager").await;
    let manager = portal.user("navarea").await;
    let seen = seen_button(&manager).await;
    added.submit(&seen, &[]).await.expect(404);
    manager.page("/banner").await.says("added Someone (new)");
}

#[tokio::test]
async fn managers_see_every_other_way_in() {
    let portal = Portal::training().await;
    portal.colleague("navarea", "watch", "viewer").await;
    let id = portal.sql("select id from users where username = 'watch'");
    let person = format!("/person/{}", id.await);
    let admin = portal.user("admin").await;
    let manager = portal.user("navarea").await;
    for (action, field, news) in [
        ("change", ("role", "operator"), "to: operator, enabled"),
        ("email", ("email", "x@example.org"), "to x@example.org"),
        ("reset", ("totp", ""), "made a password link for watch"),
    ] {
        admin.submit(&format!("{person}/{action}"), &[field]).await;
        manager.page("/banner").await.says(news);
        manager.save(&seen_button(&manager).await, &[]).await;
    }
}
