//! What is done to every request and every answer, of the pages and the API alike.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use axum::{Extension, Router};
use scheduler::backdrop;
use store::Store;
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate};
use tower_http::compression::{CompressionLayer, CompressionLevel, DefaultPredicate};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::trace::TraceLayer;
use tracing::Span;

use super::caller::header;
use super::unread::read_to_its_end;
use crate::state::Portal;

const REQUEST_ID: &str = "x-request-id";
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
                      img-src 'self' data:; connect-src 'self'; form-action 'self'; \
                      base-uri 'none'; frame-ancestors 'none'";
/// How the paths of signed-in pages with a chart begin, besides the first page.
const WITH_A_CHART: [&str; 5] = [
    "/admin/chart",
    "/compose",
    "/drafts",
    "/messages",
    "/rescue",
];

pub fn wrap(router: Router<Arc<Portal>>, portal: Arc<Portal>) -> Router {
    let only_https = portal
        .is_https()
        .then(|| unless_set("strict-transport-security", "max-age=31536000"));
    // A page holds the form token beside text that a stranger can choose, so its compressed size
    // would leak it.
    let is_compressed = DefaultPredicate::new()
        .and(NotForContentType::const_new("text/html"))
        .and(NotForContentType::const_new("application/zip"));
    let layers = ServiceBuilder::new()
        .map_request(forget_request_id)
        .map_request(read_to_its_end)
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(
            TraceLayer::new_for_http()
                .make_span_with(span)
                .on_request(())
                .on_eos(())
                .on_failure(()),
        )
        .layer(unless_set("content-security-policy", POLICY))
        .layer(unless_set("x-content-type-options", "nosniff"))
        .layer(unless_set("referrer-policy", "same-origin"))
        .layer(unless_set("cache-control", "no-store"))
        .layer(
            CompressionLayer::new()
                .quality(CompressionLevel::Fastest)
                .compress_when(is_compressed),
        )
        .layer(Extension(portal.clone()))
        .layer(from_fn_with_state(portal.clone(), measure))
        .layer(from_fn_with_state(portal.clone(), allow_backdrop))
        .layer(CatchPanicLayer::new());
    // In one call, since each boxes every route again, and every request clones the boxes.
    let router = router.layer(layers);
    only_https
        .into_iter()
        .fold(router, Router::layer)
        .with_state(portal)
}

fn unless_set(name: &'static str, value: &'static str) -> SetResponseHeaderLayer<HeaderValue> {
    SetResponseHeaderLayer::if_not_present(
        HeaderName::from_static(name),
        HeaderValue::from_static(value),
    )
}

/// Lets a page with a chart load pictures, and nothing else, from the office's own map server.
async fn allow_backdrop(
    State(portal): State<Arc<Portal>>,
    request: Request,
    next: Next,
) -> Response {
    let route = route_of(&request);
    let has_chart = route == "/" || WITH_A_CHART.iter().any(|start| route.starts_with(start));
    // A page that a script fetches again has no policy of its own, and is spared the query.
    let is_opened = header(request.headers(), "accept").is_some_and(|media| media.contains("html"));
    let mut response = next.run(request).await;
    let is_shown = [StatusCode::OK, StatusCode::UNPROCESSABLE_ENTITY].contains(&response.status());
    if has_chart
        && is_opened
        && is_shown
        && let Some(policy) = policy_with_backdrop(&portal.store).await
    {
        let headers = response.headers_mut();
        headers.entry("content-security-policy").or_insert(policy);
    }
    response
}

/// None also if the setting cannot be read. The chart then shows the built-in coast.
async fn policy_with_backdrop(store: &Store) -> Option<HeaderValue> {
    let revision = store.revision().await.ok()?;
    let backdrop = backdrop::get(store, revision).await.ok()?;
    let origin = &Option::as_ref(&backdrop)?.origin;
    let policy = POLICY.replace("img-src", &format!("img-src {origin}"));
    policy.try_into().ok()
}

/// The id goes into the log, so a caller may not choose it.
fn forget_request_id(mut request: Request) -> Request {
    request.headers_mut().remove(REQUEST_ID);
    request
}

/// The route's pattern, not the path, which can hold a secret link.
fn route_of(request: &Request) -> &str {
    request
        .extensions()
        .get::<MatchedPath>()
        .map_or("", MatchedPath::as_str)
}

fn span(request: &Request) -> Span {
    // Anyone can ask for these at any rate. They are answered from memory.
    if route_of(request).starts_with("/public/{id}/warnings.") {
        return Span::none();
    }
    let id = header(request.headers(), REQUEST_ID);
    tracing::info_span!("request", id, method = %request.method(), route = route_of(request))
}

async fn measure(State(portal): State<Arc<Portal>>, request: Request, next: Next) -> Response {
    let is_action = request.method() == Method::POST && !route_of(&request).ends_with("/preview");
    let started = Instant::now();
    let response = next.run(request).await;
    let took = started.elapsed();
    portal.requests.count(response.status(), took);
    // Reading, and a flood that is being turned away, would drown the log.
    if is_action && response.status() != StatusCode::TOO_MANY_REQUESTS {
        tracing::info!(
            status = response.status().as_u16(),
            ms = took.as_millis(),
            "answered"
        );
    }
    response
}
