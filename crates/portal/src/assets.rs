//! The embedded styles, scripts and coastline.

use std::borrow::Cow;

use axum::body::Bytes;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};

use crate::prelude::*;

#[derive(rust_embed::Embed)]
#[folder = "../../static"]
struct Files;

pub fn routes(routes: &mut Routes) {
    routes.get("/static/{*name}", Gate::Open, file);
}

async fn file(visit: Visit) -> Reply {
    let name = visit.param("name");
    if let Some((_, media, content)) = bundled::FILES.iter().find(|(known, ..)| *known == name) {
        return Ok(cacheable(
            &visit,
            media,
            &format!("{}-{}", env!("CARGO_PKG_VERSION"), content.len()),
            "no-cache",
            Bytes::from_static(content),
        ));
    }
    let file = Files::get(name).ok_or(Error::NotFound("file"))?;
    let content = match file.data {
        Cow::Borrowed(content) => Bytes::from_static(content),
        Cow::Owned(content) => content.into(),
    };
    Ok(cacheable(
        &visit,
        file.metadata.mimetype(),
        &hex::encode(&file.metadata.sha256_hash()[..12]),
        "no-cache",
        content,
    ))
}

/// Answers 304 to a client that has this version.
pub fn cacheable(
    visit: &Visit,
    media: &str,
    version: &str,
    caching: &str,
    content: Bytes,
) -> Response {
    let tag = format!("\"{version}\"");
    let fresh = visit
        .header("if-none-match")
        .is_some_and(|tags| tags.contains(&tag));
    let headers = [
        ("content-type", media),
        ("etag", &tag),
        ("cache-control", caching),
    ];
    if fresh {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, content).into_response()
    }
}
