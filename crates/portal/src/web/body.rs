//! The limits on a request's body.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::{DefaultBodyLimit, FromRequest, Request};
use axum::http::StatusCode;
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::MethodRouter;
use store::{Error, Result};
use tower_http::limit::RequestBodyLimitLayer;

use super::failure::Failure;
use crate::state::Portal;

#[derive(Clone, Copy)]
pub struct BodyLimit {
    megabytes: usize,
}

/// The body as it came, within its route's limit.
pub struct RawBody(pub Bytes);

impl BodyLimit {
    pub const FORM: Self = Self { megabytes: 1 };
    pub const UPLOAD: Self = Self { megabytes: 40 };

    pub fn apply(self, route: MethodRouter<Arc<Portal>>) -> MethodRouter<Arc<Portal>> {
        route
            .layer::<_, Infallible>(DefaultBodyLimit::disable())
            .layer::<_, Infallible>(Extension(self))
            .layer::<_, Infallible>(RequestBodyLimitLayer::new(self.bytes()))
            .layer(map_response(move |response| {
                std::future::ready(self.explain(response))
            }))
    }

    pub(super) async fn read(self, body: Body) -> Result<Bytes> {
        let patience = Duration::from_secs(20 + 10 * self.megabytes as u64);
        match tokio::time::timeout(patience, axum::body::to_bytes(body, self.bytes())).await {
            Ok(Ok(bytes)) => Ok(bytes),
            _ => Err(self.exceeded()),
        }
    }

    fn bytes(self) -> usize {
        self.megabytes << 20
    }

    /// The layer refuses a declared length in words of its own, which name neither the limit nor
    /// the remedy.
    fn explain(self, response: Response) -> Response {
        let is_bare = response.extensions().get::<Failure>().is_none();
        if response.status() == StatusCode::PAYLOAD_TOO_LARGE && is_bare {
            Failure::from(self.exceeded()).into_response()
        } else {
            response
        }
    }

    fn exceeded(self) -> Error {
        let limit = self.megabytes;
        let words = format!(
            "The request is over the limit of {limit} MB, or came too slowly. Send a smaller part, \
             or try again."
        );
        Error::refuse("too-large", "request", words)
    }
}

impl<S: Sync> FromRequest<S> for RawBody {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Self, Failure> {
        let limit = request
            .extensions()
            .get()
            .copied()
            .unwrap_or(BodyLimit::FORM);
        Ok(Self(limit.read(request.into_body()).await?))
    }
}
