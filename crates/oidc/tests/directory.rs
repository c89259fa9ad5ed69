//! Against a directory that misbehaves on request. A real one is in `tests/browser`.

use std::sync::{Arc, Mutex};
use std::time::{SystemTime, UNIX_EPOCH};

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use oidc::{Directory, Fault, Identity, Prompt, Proofs};
use serde_json::{Value, json};
use tokio::net::TcpListener;

const PORTAL: &str = "https://allships.example.org";

struct Script {
    metadata: Value,
    claims: Value,
    algorithm: &'static str,
    /// Each key is made from one byte.
    signing_key: u8,
    published_key: u8,
    /// The signing key is published only once it has been used.
    publishes_late: bool,
    refusal: Option<&'static str>,
}

type Shared = Arc<Mutex<Script>>;

fn key(seed: u8) -> Ed25519KeyPair {
    Ed25519KeyPair::from_seed_unchecked(&[seed; 32]).unwrap()
}

fn now() -> u64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH);
    since.unwrap().as_secs()
}

fn proofs() -> Proofs {
    // The verifier of RFC 7636, appendix B.
    let verifier = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
    Proofs::new("the-state", "the-nonce", verifier)
}

async fn metadata(State(script): State<Shared>) -> Json<Value> {
    Json(script.lock().unwrap().metadata.clone())
}

async fn keys(State(script): State<Shared>) -> Json<Value> {
    let seed = script.lock().unwrap().published_key;
    Json(json!({"keys": [{
        "kty": "OKP",
        "crv": "Ed25519",
        "kid": seed.to_string(),
        "x": BASE64.encode(key(seed).public_key()),
    }]}))
}

async fn token(State(script): State<Shared>) -> Response {
    let mut script = script.lock().unwrap();
    if let Some(error) = script.refusal {
        return (StatusCode::BAD_REQUEST, Json(json!({"error": error}))).into_response();
    }
    if script.publishes_late {
        script.published_key = script.signing_key;
    }
    let header = json!({"alg": script.algorithm, "kid": script.published_key.to_string()});
    let signed = format!(
        "{}.{}",
        BASE64.encode(header.to_string()),
        BASE64.encode(script.claims.to_string())
    );
    let signature = BASE64.encode(key(script.signing_key).sign(signed.as_bytes()));
    Json(json!({
        "access_token": "unused",
        "token_type": "Bearer",
        "id_token": format!("{signed}.{signature}"),
    }))
    .into_response()
}

async fn directory(change: impl FnOnce(&mut Script)) -> Directory {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let issuer = format!("http://{}", listener.local_addr().unwrap());
    let mut script = Script {
        metadata: json!({
            "issuer": issuer,
            "authorization_endpoint": format!("{issuer}/sign-in"),
            "token_endpoint": format!("{issuer}/token"),
            "jwks_uri": format!("{issuer}/keys"),
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["EdDSA", "HS256", "none"],
        }),
        claims: json!({
            "iss": issuer,
            "sub": "4711",
            "aud": "allships",
            "iat": now(),
            "exp": now() + 3600,
            "nonce": "the-nonce",
            "email": "anna@example.org",
        }),
        algorithm: "EdDSA",
        signing_key: 1,
        published_key: 1,
        publishes_late: false,
        refusal: None,
    };
    change(&mut script);
    let router = Router::new()
        .route("/.well-known/openid-configuration", get(metadata))
        .route("/keys", get(keys))
        .route("/keys-moved", get(async || Redirect::to("/keys")))
        .route("/token", post(token))
        .with_state(Arc::new(Mutex::new(script)));
    tokio::spawn(async move { axum::serve(listener, router).await });
    let directory = Directory::new(&issuer, "allships", PORTAL).unwrap();
    directory.with_secret("secret")
}

async fn identify(change: impl FnOnce(&mut Script)) -> Result<Identity, Fault> {
    let directory = directory(change).await;
    directory.identify(&proofs(), "code").await
}

async fn fault(change: impl FnOnce(&mut Script)) -> String {
    identify(change).await.unwrap_err().to_string()
}

#[tokio::test]
async fn a_good_token_names_the_subject() {
    let identity = identify(|_| {}).await.unwrap();
    assert_eq!(identity.subject, "4711");
    assert_eq!(identity.label, "anna@example.org");
}

#[tokio::test]
async fn the_browser_is_sent_with_state_nonce_and_challenge() {
    let directory = directory(|_| {}).await;
    let url = directory.sign_in_url(&proofs(), Prompt::Always).await;
    let url = url.unwrap();
    for part in [
        "response_type=code",
        "state=the-state",
        "nonce=the-nonce",
        "code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM",
        "code_challenge_method=S256",
        "prompt=login",
    ] {
        assert!(url.contains(part), "{part} is not in {url}");
    }
}

#[tokio::test]
async fn a_token_with_one_wrong_claim_is_refused() {
    for (claim, value, words) in [
        ("iss", json!("https://other.example.org"), "Invalid issuer"),
        ("aud", json!("other"), "Invalid audiences"),
        ("aud", json!(["allships", "other"]), "Invalid audiences"),
        ("azp", json!("other"), "another client"),
        ("nonce", json!("other"), "Invalid nonce"),
        ("nonce", Value::Null, "Invalid nonce"),
        ("exp", json!(now() - 1), "expired"),
        ("iat", json!(now() + 3000), "both clocks"),
        ("iat", json!(now() - 3000), "both clocks"),
        ("sub", json!(""), "subject"),
    ] {
        let fault = fault(|script| script.claims[claim] = value).await;
        assert!(fault.contains(words), "{claim}: {fault}");
    }
}

#[tokio::test]
async fn a_token_signed_with_another_key_is_refused() {
    let fault = fault(|script| script.signing_key = 2).await;
    assert!(fault.contains("Signature verification failed"), "{fault}");
}

#[tokio::test]
async fn only_a_published_key_can_sign() {
    for (algorithm, words) in [("none", "No signature"), ("HS256", "symmetric")] {
        let fault = fault(|script| script.algorithm = algorithm).await;
        assert!(fault.contains(words), "{fault}");
    }
}

#[tokio::test]
async fn a_key_that_changes_during_the_sign_in_is_fetched() {
    let identity = identify(|script| {
        script.signing_key = 2;
        script.publishes_late = true;
    });
    assert_eq!(identity.await.unwrap().subject, "4711");
}

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let fault = fault(|script| {
        let keys = script.metadata["jwks_uri"].as_str().unwrap();
        script.metadata["jwks_uri"] = json!(format!("{keys}-moved"));
    });
    assert!(fault.await.contains("303"));
}

#[tokio::test]
async fn an_answer_past_the_limit_is_refused() {
    let fault = fault(|script| script.metadata["filler"] = json!("x".repeat(1_000_000))).await;
    assert!(fault.contains("larger than 1 MB"), "{fault}");
}

#[tokio::test]
async fn a_sign_in_page_without_tls_is_refused() {
    let page = json!("http://directory.example.org/sign-in");
    let fault = fault(|script| script.metadata["authorization_endpoint"] = page).await;
    assert!(fault.contains("is not HTTPS"), "{fault}");
}

#[tokio::test]
async fn an_issuer_that_is_written_differently_is_named() {
    let fault = fault(|script| script.metadata["issuer"] = json!("https://example.org/")).await;
    assert!(fault.contains("https://example.org/"), "{fault}");
    assert!(fault.contains("--oidc-issuer exactly"), "{fault}");
}

#[tokio::test]
async fn a_directory_that_says_nothing_is_given_up() {
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let issuer = format!("http://{}", silent.local_addr().unwrap());
    let directory = Directory::new(&issuer, "allships", PORTAL).unwrap();
    let outcome = directory.sign_in_url(&proofs(), Prompt::IfNeeded).await;
    assert!(matches!(outcome, Err(Fault::Unreachable(_))));
}

#[tokio::test]
async fn the_test_passes_when_only_its_code_is_refused() {
    let directory = directory(|script| script.refusal = Some("invalid_grant")).await;
    directory.test().await.unwrap();
}

#[tokio::test]
async fn the_test_fails_when_the_client_is_refused() {
    let directory = directory(|script| script.refusal = Some("invalid_client")).await;
    assert!(matches!(directory.test().await, Err(Fault::UnknownClient)));
}

#[test]
fn an_issuer_needs_https_beyond_this_computer() {
    for (issuer, is_accepted) in [
        ("https://example.org/realms/coast", true),
        ("http://localhost:9000", true),
        ("http://[::1]:9000", true),
        ("http://example.org", false),
        ("http://localhost.example.org", false),
        ("example.org", false),
        ("https://name:password@example.org", false),
        (
            "https://example.org/.well-known/openid-configuration",
            false,
        ),
    ] {
        let outcome = Directory::new(issuer, "allships", PORTAL);
        assert_eq!(outcome.is_ok(), is_accepted, "{issuer}");
    }
}
