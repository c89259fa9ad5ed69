//! Answers that are files.

use std::convert::Infallible;

use axum::body::Bytes;
use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use super::caller::header;

/// The browser saves it.
pub struct Download {
    pub name: String,
    pub media: String,
    pub content: Vec<u8>,
}

/// A file that a client may keep.
pub struct Cacheable<'a> {
    pub media: &'a str,
    pub version: &'a str,
    /// Its `Cache-Control`.
    pub caching: &'a str,
    pub content: Bytes,
}

/// The versions that the client has, from `If-None-Match`.
pub struct KnownVersions(String);

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        let disposition = format!("attachment; filename=\"{}\"", self.name);
        (
            [
                ("content-type", self.media),
                ("content-disposition", disposition),
            ],
            self.content,
        )
            .into_response()
    }
}

impl KnownVersions {
    /// With 304 to a client that has this version.
    pub fn answer(&self, file: Cacheable) -> Response {
        let tag = format!("\"{}\"", file.version);
        let headers = [
            (CONTENT_TYPE, file.media),
            (ETAG, &tag),
            (CACHE_CONTROL, file.caching),
        ];
        if self.0.contains(&tag) {
            (StatusCode::NOT_MODIFIED, headers).into_response()
        } else {
            (headers, file.content).into_response()
        }
    }
}

impl<S: Sync> FromRequestParts<S> for KnownVersions {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self(
            header(&parts.headers, "if-none-match")
                .unwrap_or_default()
                .into(),
        ))
    }
}
