//! What every answer has in common.

use reqwest::Method;

use crate::support::*;

#[tokio::test]
async fn a_static_file_is_gzipped_and_a_page_is_not() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    let encoding = async |path: &str| {
        let request = stranger
            .request(Method::GET, path)
            .header("Accept-Encoding", "gzip");
        let answer = Answer::to(request).await;
        assert_eq!(answer.status, 200, "{path}");
        answer.headers.get("content-encoding").cloned()
    };
    assert_eq!(encoding("/static/console.css").await.unwrap(), "gzip");
    // A page's compressed size would give away its form token.
    assert_eq!(encoding("/sign-in").await, None);
}

#[tokio::test]
async fn a_callers_own_request_id_is_replaced() {
    let portal = Portal::training().await;
    let request = portal.stranger().request(Method::GET, "/sign-in");
    let answer = Answer::to(request.header("x-request-id", "my-own")).await;
    let id = answer.headers["x-request-id"].to_str().unwrap();
    assert!(id.parse::<uuid::Uuid>().is_ok(), "{id}");
}
