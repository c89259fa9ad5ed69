//! Lets a page with a chart load pictures, and nothing else, from the office's own map server.

use std::sync::Arc;

use axum::Extension;
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::Response;
use scheduler::backdrop;
use store::Store;

use super::caller::{Session, header};
use super::layers::POLICY;
use crate::state::Portal;

/// How the paths of signed-in pages with a chart begin, besides the first page.
const WITH_A_CHART: [&str; 5] = [
    "/admin/chart",
    "/compose",
    "/drafts",
    "/messages",
    "/rescue",
];

pub(super) fn has_chart(path: &str) -> bool {
    path == "/" || WITH_A_CHART.iter().any(|start| path.starts_with(start))
}

/// The layer round each route that [`has_chart`].
pub(super) async fn allow_backdrop(
    Extension(portal): Extension<Arc<Portal>>,
    request: Request,
    next: Next,
) -> Response {
    // A page that a script fetches again has no policy of its own.
    let is_opened = header(request.headers(), "accept").is_some_and(|media| media.contains("html"));
    let revision = match request.extensions().get() {
        Some(Session(Ok(actor))) if is_opened => Some(actor.revision),
        _ => None,
    };
    let mut response = next.run(request).await;
    let is_shown = [StatusCode::OK, StatusCode::UNPROCESSABLE_ENTITY].contains(&response.status());
    if is_shown
        && let Some(revision) = revision
        && let Some(policy) = policy(&portal.store, revision).await
    {
        let headers = response.headers_mut();
        headers.entry("content-security-policy").or_insert(policy);
    }
    response
}

/// None also if the setting cannot be read. The chart then shows the built-in coast.
async fn policy(store: &Store, revision: i64) -> Option<HeaderValue> {
    let backdrop = backdrop::get(store, revision).await.ok()?;
    let origin = &Option::as_ref(&backdrop)?.origin;
    let policy = POLICY.replace("img-src", &format!("img-src {origin}"));
    policy.try_into().ok()
}
