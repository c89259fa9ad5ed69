//! Styles and scripts are compressed, and cached by their content.

use reqwest::Method;

use crate::support::*;

/// `/static/HASH`, as a page names it.
async fn prefix(stranger: &User) -> String {
    let page = stranger.page("/sign-in").await.body;
    let (before, _) = page.split_once("/site.css").unwrap();
    before.rsplit('"').next().unwrap().into()
}

async fn get_with(stranger: &User, path: &str, name: &str, value: &str) -> Answer {
    Answer::to(stranger.request(Method::GET, path).header(name, value)).await
}

#[tokio::test]
async fn only_the_current_hash_is_kept_for_a_year() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    let current = prefix(&stranger).await;
    for (prefix, caching) in [
        (current.as_str(), "public, max-age=31536000, immutable"),
        ("/static/0123456789ab", "no-cache"),
        ("/static", "no-cache"),
    ] {
        for name in ["console.css", "leaflet.js"] {
            let answer = stranger.page(&format!("{prefix}/{name}")).await;
            assert_eq!(answer.status, 200, "{prefix}/{name}");
            assert_eq!(answer.headers["cache-control"], caching, "{prefix}/{name}");
        }
    }
    let missing = stranger.page(&format!("{current}/missing.css")).await;
    assert_eq!(missing.status, 404);
    assert_eq!(missing.headers["cache-control"], "no-store");
}

#[tokio::test]
async fn a_client_that_has_the_file_is_not_sent_it_again() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    let first = stranger.page("/static/console.css").await;
    let tag = first.headers["etag"].to_str().unwrap();
    let second = get_with(&stranger, "/static/console.css", "if-none-match", tag).await;
    assert_eq!(second.status, 304);
}

#[tokio::test]
async fn a_client_that_refuses_gzip_gets_the_plain_file() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    for accepted in ["identity", "gzip;q=0", "br, gzip; q=0.0"] {
        let path = "/static/console.css";
        let answer = get_with(&stranger, path, "accept-encoding", accepted).await;
        assert!(answer.body.contains(":root"), "{accepted}");
        assert_eq!(answer.headers["vary"], "accept-encoding");
    }
}

#[tokio::test]
async fn the_styles_of_every_page_come_in_one_answer() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    let forms = stranger.page("/static/forms.css").await.body;
    let all = stranger.page("/static/site.css").await.body;
    assert!(all.contains(&forms));
    assert!(!all.contains("@import"));
}

#[tokio::test]
async fn a_page_preloads_what_its_scripts_import_indirectly() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    let prefix = prefix(&stranger).await;
    let page = stranger.page("/sign-in").await.body;
    let preload = format!(r#"<link rel="modulepreload" href="{prefix}/swap.js">"#);
    assert!(page.contains(&preload));
}
