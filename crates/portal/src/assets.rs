//! The styles, scripts and coastline, at addresses that change when their content does.
//!
//! A template names a file with `{{ crate::assets::url("icon.svg") }}`, and loads a script with
//! `{{ crate::assets::module("page.js") }}`. All files share one prefix, so a script names another
//! file by a relative import or with `new URL("land.json", import.meta.url)`.

mod catalogue;
mod imports;

use askama::filters::Safe;
use axum::http::header::{CONTENT_ENCODING, VARY};
use axum::http::{HeaderMap, HeaderValue};
use store::Error;

use crate::web::caller::header;
use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Path, Reply, Routes};
use catalogue::Catalogue;

const FOR_A_YEAR: &str = "public, max-age=31536000, immutable";

pub fn routes() -> Routes {
    Routes::open().get("/static/{*name}", file)
}

/// The address of a file of `static/` or of `bundled::FILES`.
pub fn url(name: &str) -> String {
    Catalogue::current().url(name)
}

/// The script's element, and a preload for all that it imports. Without those, a browser needs one
/// round trip for each level of imports.
pub fn module(name: &str) -> Safe<String> {
    let catalogue = Catalogue::current();
    let mut html = format!(
        r#"<script type="module" src="{}"></script>"#,
        catalogue.url(name)
    );
    for import in catalogue.all_imports(name) {
        let url = catalogue.url(import);
        html += &format!(r#"<link rel="modulepreload" href="{url}">"#);
    }
    Safe(html)
}

async fn file(Path(path): Path<String>, known: KnownVersions, headers: HeaderMap) -> Reply {
    let catalogue = Catalogue::current();
    let (version, name) = path
        .split_once('/')
        .filter(|(first, _)| catalogue::is_version(first))
        .unwrap_or(("", &path));
    let asset = catalogue.get(name).ok_or(Error::NotFound("file"))?;
    // During an upgrade, a page from one node can ask another node. It gets what this node has,
    // which must not be kept under the other version's address.
    let caching = if version == catalogue.version() {
        FOR_A_YEAR
    } else {
        "no-cache"
    };
    let gzipped = if accepts_gzip(header(&headers, "accept-encoding").unwrap_or_default()) {
        asset.gzipped().await
    } else {
        None
    };
    let is_gzipped = gzipped.is_some();
    let suffix = if is_gzipped { "-gzip" } else { "" };
    let mut response = known.answer(Cacheable {
        media: &asset.media,
        version: &format!("{}{suffix}", catalogue.version()),
        caching,
        content: gzipped.unwrap_or_else(|| asset.content.clone()),
    });
    let headers = response.headers_mut();
    headers.insert(VARY, HeaderValue::from_static("accept-encoding"));
    if is_gzipped {
        headers.insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    }
    Ok(response)
}

fn accepts_gzip(accepted: &str) -> bool {
    accepted.split(',').any(|entry| {
        let (coding, weight) = entry.split_once(';').unwrap_or((entry, ""));
        let is_refused = weight
            .split_once('=')
            .is_some_and(|(_, number)| number.trim().parse() == Ok(0.0));
        coding.trim().eq_ignore_ascii_case("gzip") && !is_refused
    })
}
