//! Whether a form comes from this portal's own pages.

use axum::http::Method;
use axum::http::request::Parts;
use store::{Error, Result};

use super::caller::header;
use crate::state::Portal;

pub(super) fn check(parts: &Parts, portal: &Portal) -> Result<()> {
    if parts.method != Method::POST || is_own(parts, portal) {
        Ok(())
    } else {
        Err(Error::Forbidden(
            "This form came from another site, and was not accepted.".into(),
        ))
    }
}

fn is_own(parts: &Parts, portal: &Portal) -> bool {
    if let Some(site) = header(&parts.headers, "sec-fetch-site") {
        return ["same-origin", "none"].contains(&site);
    }
    header(&parts.headers, "origin").is_none_or(|origin| {
        let host = origin.split_once("://").map(|(_, host)| host);
        origin == portal.mailer.url("") || host == header(&parts.headers, "host")
    })
}

/// A path that was typed into a field, if it is one of this portal's. Otherwise the first page.
pub fn local_path(typed: &str) -> &str {
    let is_plain = typed
        .bytes()
        .all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_plain && typed.starts_with('/') && !typed.starts_with("//") {
        typed
    } else {
        "/"
    }
}

#[cfg(test)]
mod tests {
    use super::local_path;

    #[test]
    fn a_path_of_the_portal_is_kept() {
        assert_eq!(local_path("/messages?words=buoy"), "/messages?words=buoy");
    }

    #[test]
    fn what_could_lead_elsewhere_becomes_the_first_page() {
        for typed in [
            "//example.org",
            "/\\example.org",
            "https://example.org",
            "/\texample.org",
            "",
        ] {
            assert_eq!(local_path(typed), "/", "{typed}");
        }
    }
}
