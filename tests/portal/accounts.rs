use reqwest::Method;

use crate::support::*;

pub fn code(secret: &str, steps_on: i64) -> String {
    let totp = totp_rs::Builder::new()
        .with_secret(totp_rs::Secret::try_from_base32(secret).unwrap())
        .build()
        .unwrap();
    totp.generate((time::OffsetDateTime::now_utc().unix_timestamp() + 30 * steps_on) as u64)
        .to_string()
}

pub struct SecondFactor {
    pub secret: String,
    pub recovery: String,
}

pub async fn add_second_factor(user: &User) -> SecondFactor {
    let secret = user.page("/account").await.find(r#"class="secret">(\w+)"#);
    let proof = [("current", PASSWORD), ("code", &code(&secret, 0))];
    let recovery = user
        .submit("/account/totp", &proof)
        .await
        .find(r"(\w{6}-\w{6}-\w{6}-\w{6})");
    SecondFactor { secret, recovery }
}

/// An operator of the NAVAREA coordinator's.
async fn watchkeeper(portal: &Portal) -> User {
    portal.colleague("navarea", "watch", "operator").await
}

async fn watchkeepers_page(portal: &Portal) -> String {
    let id = portal
        .sql("select id from users where username = 'watch'")
        .await;
    format!("/person/{id}")
}

async fn reset_link(portal: &Portal) -> String {
    let reset = format!("{}/reset", watchkeepers_page(portal).await);
    let manager = portal.user("navarea").await;
    manager.submit(&reset, &[]).await.find("/welcome/[\\w-]+")
}

async fn set_password(portal: &Portal, link: &str, password: &str) -> Answer {
    portal
        .stranger()
        .submit(link, &[("password", password)])
        .await
}

fn behind_a_proxy() -> Portal {
    Portal::start(&["--training", "--proxy", "127.0.0.1", "--allow-plain-http"])
}

async fn guess(guesser: &User, name: &str, password: &str, from: &str) -> Answer {
    let request = guesser
        .request(Method::POST, "/api/v1/token")
        .header("X-Forwarded-For", from)
        .json(&json!({"username": name, "password": password}));
    Answer::to(request).await
}

#[tokio::test]
async fn a_second_factor_guards_pages_and_tokens_alike() {
    let portal = Portal::training().await;
    let manager = portal.user("navarea").await;
    let factor = add_second_factor(&manager).await;
    let stranger = portal.stranger();
    let grant = async |code: &str| {
        stranger
            .post(
                "/token",
                json!({"username": "navarea", "password": PASSWORD, "code": code}),
            )
            .await
            .status
    };
    let next = code(&factor.secret, 1);
    assert_eq!(
        [
            grant("").await,
            grant(&next).await,
            grant(&next).await,
            grant(&factor.recovery).await,
            grant(&factor.recovery).await
        ],
        [401, 200, 401, 200, 401]
    );
    stranger.sign_in("navarea", PASSWORD, "").await.expect(422);
}

#[tokio::test]
async fn an_office_can_require_a_second_factor() {
    let portal = Portal::training().await;
    let manager = portal.user("navarea").await;
    let operator = watchkeeper(&portal).await;
    add_second_factor(&manager).await;
    manager
        .submit("/office/totp", &[("requires_totp", "yes")])
        .await
        .expect(303);
    operator
        .post("/messages", warning("TEXT"))
        .await
        .says("second factor")
        .expect(403);
    operator.page("/account").await.expect(200);
}

#[tokio::test]
async fn a_wrong_password_does_not_reveal_whether_the_name_exists() {
    let portal = behind_a_proxy();
    let guesser = portal.stranger();
    let known = guess(&guesser, "rcc", "wrong", "127.0.0.1").await;
    let unknown = guess(&guesser, "nobody", "wrong", "127.0.0.1").await;
    assert_eq!(known.body, unknown.body);
}

#[tokio::test]
async fn guessing_is_slowed_and_locks_nobody_out() {
    let portal = behind_a_proxy();
    let officer = portal.user("rcc").await;
    let guesser = portal.stranger();
    eventually("a refusal", async || {
        guess(&guesser, "rcc", "wrong", "127.0.0.1").await.status == 429
    })
    .await;
    officer.sign_in("rcc", PASSWORD, "").await.expect(303);
    guess(&guesser, "rcc", PASSWORD, "192.0.2.7")
        .await
        .expect(200);
    assert_eq!(
        portal
            .sql("select source from audit where action = 'sign-in' order by at desc")
            .await,
        "192.0.2.7"
    );
}

#[tokio::test]
async fn a_link_sets_a_good_password_once() {
    let portal = Portal::training().await;
    watchkeeper(&portal).await;
    let link = reset_link(&portal).await;
    set_password(&portal, &link, "password1234")
        .await
        .says("easy to guess");
    set_password(&portal, &link, PASSWORD).await.expect(303);
    set_password(&portal, &link, PASSWORD).await.expect(403);
}

#[tokio::test]
async fn a_weak_password_is_refused_with_its_cause() {
    let portal = Portal::training().await;
    let operator = watchkeeper(&portal).await;
    for (password, cause) in [
        ("iloveyou1234", "a common password"),
        ("Watch.Allships.2026", "your own name"),
        ("gull gull gull gull", "it repeats"),
    ] {
        let change = [("current", PASSWORD), ("password", password)];
        let answer = operator.submit("/account/password", &change).await;
        answer.says(cause).says("unrelated words").expect(422);
    }
}

#[tokio::test]
async fn a_weak_password_that_is_already_set_still_works() {
    let portal = Portal::training().await;
    let hash = ::accounts::password::hash("iloveyou1234").await.unwrap();
    let set = format!("update users set password_hash = '{hash}' where username = 'rcc'");
    portal.sql(&set).await;
    let officer = portal.stranger();
    officer.sign_in("rcc", "iloveyou1234", "").await.expect(303);
}

#[test]
fn a_node_can_have_a_password_judged_in_another_process() {
    let candidate = json!({"password": "abcdefghijklmnop", "names": []});
    let (status, said) = run(&["judge-password"], candidate.to_string());
    assert_eq!((status, said.trim()), (0, r#""Sequence""#));
}

#[tokio::test]
async fn a_reset_ends_the_old_tokens() {
    let portal = Portal::training().await;
    let operator = watchkeeper(&portal).await;
    let link = reset_link(&portal).await;
    set_password(&portal, &link, PASSWORD).await.expect(303);
    operator.get("/messages").await.expect(401);
}

#[tokio::test]
async fn a_new_password_keeps_this_session_and_ends_the_tokens() {
    let portal = Portal::training().await;
    let operator = watchkeeper(&portal).await;
    let change = [("current", PASSWORD), ("password", "nine buoys in a row")];
    operator.save("/account/password", &change).await;
    operator.page("/messages").await.expect(200);
    operator.get("/messages").await.expect(401);
}

#[tokio::test]
async fn a_disabled_person_is_signed_out_at_once() {
    let portal = Portal::training().await;
    let operator = watchkeeper(&portal).await;
    let change = format!("{}/change", watchkeepers_page(&portal).await);
    let manager = portal.user("navarea").await;
    manager.save(&change, &[("disabled", "yes")]).await;
    operator.page("/messages").await.expect(401);
}

#[tokio::test]
async fn a_key_works_within_its_scopes_until_it_is_revoked() {
    let portal = Portal::training().await;
    let manager = portal.user("navarea").await;
    let reader = manager.machine("archive", "read").await;
    reader.get("/messages").await.expect(200);
    reader.post("/messages", warning("TEXT")).await.expect(403);
    let revoke = manager.page("/people").await.find("/keys/[^/]+/revoke");
    manager.save(&revoke, &[]).await;
    reader.get("/messages").await.expect(401);
}

#[tokio::test]
async fn a_link_from_the_command_line_works_until_it_expires() {
    let portal = Portal::training().await;
    let (_, said) = portal.command(&["account", "reset", "admin", "--training"]);
    let link = said[said.find("/welcome/").unwrap()..].trim();
    portal.stranger().page(link).await.expect(200);
    portal
        .sql("update account_links set expires_at = now()")
        .await;
    portal.stranger().page(link).await.expect(403);
}

#[tokio::test]
async fn a_provider_finds_its_own_actions_in_the_audit_trail() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("TEXT")).await;
    navarea
        .page("/audit?words=NAVAREA+IV+1")
        .await
        .says("message.issue")
        .lacks("Exercise RCC");
}

#[tokio::test]
async fn the_audit_trail_shows_up_tampering() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("TEXT")).await;
    let verify = || portal.command(&["audit", "verify"]);
    let (status, said) = verify();
    assert_eq!(status, 0, "{said}");
    let deletion = sqlx::raw_sql("delete from audit")
        .execute(&mut portal.database().await)
        .await;
    assert!(deletion.is_err());
    let chain = portal.provider_of("navarea").await;
    for (change, verdict) in [
        (
            "delete from audit where action = 'message.issue'",
            "is missing",
        ),
        ("update audit set actor = 'x' where seq = 3", "entry 3 ("),
        ("delete from audit where seq = 2", "entry 2 is missing"),
    ] {
        portal
            .sql(&format!(
                "alter table audit disable trigger all; {change} and chain = '{chain}'"
            ))
            .await;
        let (status, said) = verify();
        assert!(
            status == 1 && said.contains(verdict) && said.matches("BROKEN").count() == 1,
            "{said}"
        );
    }
}
