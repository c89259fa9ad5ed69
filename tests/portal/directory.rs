//! Signing in through a directory: what needs the database or a second node. The whole way through
//! a real provider is in `tests/browser/directory.spec.js`.

use std::collections::HashMap;

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use axum::routing::{get, post};
use axum::{Form, Json, Router};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;

use crate::support::*;

fn key() -> Ed25519KeyPair {
    Ed25519KeyPair::from_seed_unchecked(&[1; 32]).unwrap()
}

/// It takes a nonce as its code, and says that everyone is the same person.
fn tokens(issuer: &str, nonce: &str) -> Value {
    let now = time::OffsetDateTime::now_utc().unix_timestamp();
    let claims = json!({
        "iss": issuer,
        "sub": "4711",
        "aud": "allships",
        "iat": now,
        "exp": now + HOUR,
        "nonce": nonce,
    });
    let header = BASE64.encode(r#"{"alg":"EdDSA"}"#);
    let signed = format!("{header}.{}", BASE64.encode(claims.to_string()));
    let signature = BASE64.encode(key().sign(signed.as_bytes()));
    json!({
        "access_token": "unused",
        "token_type": "Bearer",
        "id_token": format!("{signed}.{signature}"),
    })
}

/// Returns the issuer. It has a thread of its own, since starting a portal blocks the test's.
fn start_directory() -> String {
    let socket = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    socket.set_nonblocking(true).unwrap();
    let issuer = format!("http://{}", socket.local_addr().unwrap());
    let metadata = Json(json!({
        "issuer": issuer,
        "authorization_endpoint": format!("{issuer}/sign-in"),
        "token_endpoint": format!("{issuer}/token"),
        "jwks_uri": format!("{issuer}/keys"),
        "response_types_supported": ["code"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["EdDSA"],
    }));
    let public = BASE64.encode(key().public_key());
    let keys = Json(json!({"keys": [{"kty": "OKP", "crv": "Ed25519", "x": public}]}));
    let own = issuer.clone();
    let exchange = move |Form(form): Form<HashMap<String, String>>| {
        std::future::ready(Json(tokens(&own, &form["code"])))
    };
    let router = Router::new()
        .route("/.well-known/openid-configuration", get(metadata))
        .route("/keys", get(keys))
        .route("/token", post(exchange));
    std::thread::spawn(move || {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            axum::serve(tokio::net::TcpListener::from_std(socket)?, router).await
        })
    });
    issuer
}

fn settings(issuer: &str) -> [&str; 4] {
    ["--oidc-issuer", issuer, "--oidc-client-id", "allships"]
}

/// The path to which the directory would send the browser.
fn way_back(leaving: &Answer) -> String {
    let state = leaving.find(r"state=([\w-]+)");
    let nonce = leaving.find(r"nonce=(\w+)");
    format!("/sign-in/directory/return?state={state}&code={nonce}")
}

async fn leave(browser: &User, next: &str) -> String {
    way_back(
        &browser
            .submit("/sign-in/directory", &[("next", next)])
            .await,
    )
}

async fn sign_in(browser: &User, next: &str) -> Answer {
    browser.page(&leave(browser, next).await).await
}

async fn leave_to_link(user: &User) -> String {
    let fields = [("current", PASSWORD)];
    way_back(&user.submit("/account/directory", &fields).await)
}

struct Office {
    portal: Portal,
    issuer: String,
    admin: User,
    /// Linked to the directory's one identity.
    manager: User,
}

async fn office() -> Office {
    let issuer = start_directory();
    let portal = Portal::start(&settings(&issuer));
    let (admin, manager) = portal.open_office(&[]).await;
    let linked = manager.page(&leave_to_link(&manager).await).await;
    assert_eq!(linked.location(), "/account");
    Office {
        portal,
        issuer,
        admin,
        manager,
    }
}

#[tokio::test]
async fn another_node_finishes_the_sign_in() {
    let Office { portal, issuer, .. } = office().await;
    let home = scratch();
    std::fs::create_dir(home.path().join("data")).unwrap();
    let key = portal.data_dir().join("secret.key");
    std::fs::copy(key, home.path().join("data/secret.key")).unwrap();
    let database = portal.database_url();
    let arguments = [&settings(&issuer)[..], &["--database-url", &database]].concat();
    let other = Portal::start_in(home, &arguments);

    let mut browser = portal.stranger();
    let way_back = leave(&browser, "/messages").await;
    browser.url.clone_from(&other.url);
    assert_eq!(browser.page(&way_back).await.location(), "/messages");
    assert_eq!(browser.page("/messages").await.status, 200);
}

#[tokio::test]
async fn a_visit_expires() {
    let Office { portal, .. } = office().await;
    let browser = portal.stranger();
    let way_back = leave(&browser, "/").await;
    let wait = "update directory_visits set expires_at = expires_at - interval '10 minutes'";
    portal.sql(wait).await;
    browser.page(&way_back).await.says("has expired");
}

#[tokio::test]
async fn the_way_back_leads_to_no_other_site() {
    let Office { portal, .. } = office().await;
    let answer = sign_in(&portal.stranger(), "//example.org").await;
    assert_eq!(answer.location(), "/");
}

#[tokio::test]
async fn a_revoked_providers_people_stay_out() {
    let Office { portal, .. } = office().await;
    let revoke = "update providers set standing = 'revoked'";
    portal.sql(revoke).await;
    let browser = portal.stranger();
    sign_in(&browser, "/").await.says("authority is revoked");
    assert_eq!(browser.page("/account").await.status, 401);
}

#[tokio::test]
async fn a_required_second_factor_must_still_be_set_up() {
    let Office { portal, .. } = office().await;
    let require = "update providers set requires_totp = true";
    portal.sql(require).await;
    let browser = portal.stranger();
    sign_in(&browser, "/").await.expect(303);
    browser.page("/compose").await.says("second factor");
}

#[tokio::test]
async fn linking_ends_with_the_session_that_asked() {
    let Office {
        portal, manager, ..
    } = office().await;
    portal.sql("delete from directory_identities").await;
    let way_back = leave_to_link(&manager).await;
    manager.save("/sign-out", &[]).await;
    manager.page(&way_back).await.says("has expired");
    let linked = "select count(*)::text from directory_identities";
    assert_eq!(portal.sql(linked).await, "0");
}

#[tokio::test]
async fn a_password_link_removes_the_link_to_the_directory() {
    let Office { portal, admin, .. } = office().await;
    let id = portal.sql("select user_id from directory_identities").await;
    let reset = admin.submit(&format!("/person/{id}/reset"), &[]).await;
    let browser = portal.stranger();
    let link = reset.find(r"(/welcome/[\w-]+)");
    browser.save(&link, &[("password", PASSWORD)]).await;
    let answer = sign_in(&browser, "/").await;
    answer.says("no account here is linked");
}

#[tokio::test]
async fn linking_and_unlinking_are_mailed() {
    let Office {
        portal, manager, ..
    } = office().await;
    let address = "update users set email = 'office@example.org' where role = 'manager'";
    portal.sql(address).await;
    let fields = [("current", PASSWORD)];
    manager.save("/account/directory/remove", &fields).await;
    let way_back = leave_to_link(&manager).await;
    manager.page(&way_back).await.expect(303);
    let subjects = "select string_agg(subject, '; ' order by made_at) from account_notices";
    assert_eq!(
        portal.sql(subjects).await,
        "Allships: Your account is no longer linked to the directory; \
         Allships: Your account was linked to the directory"
    );
}

#[tokio::test]
async fn doctor_tries_the_directory() {
    let issuer = start_directory();
    let portal = Portal::start(&[]);
    let doctor = |issuer: &str| portal.command(&[&["doctor"], &settings(issuer)[..]].concat());
    let (_, said) = doctor(&issuer);
    assert!(said.contains("ok     directory: it answers"), "{said}");
    let (status, said) = doctor(&format!("{issuer}/elsewhere"));
    assert!(said.contains("FAULT  directory: it gives no"), "{said}");
    assert_eq!(status, 1);
}

#[test]
fn wrong_settings_are_named_before_the_portal_starts() {
    let home = scratch();
    let file = home.path().join("allships.toml");
    for (lines, words) in [
        (
            "oidc-issuer = 'http://example.org'",
            "must start with https",
        ),
        (
            "oidc-issuer = 'https://example.org'",
            "needs --oidc-client-id",
        ),
        ("oidc-client-secret = 'secret'", "need --oidc-issuer"),
    ] {
        let place = format!("listen = '127.0.0.1:0'\ndata-dir = {:?}", home.path());
        std::fs::write(&file, format!("{place}\n{lines}")).unwrap();
        let (status, said) = run(&["serve", "--config", file.to_str().unwrap()], "");
        assert!(said.contains(words), "{said}");
        assert_eq!(status, 2);
    }
}
