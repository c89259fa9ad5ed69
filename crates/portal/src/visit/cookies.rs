use axum::http::header::{COOKIE, SET_COOKIE};
use axum::response::{IntoResponse, Redirect, Response};
use cookie::{Cookie, SameSite};
use time::Duration;

use super::Visit;
use crate::routes::Reply;

impl Visit {
    /// Cookies know no ports, so a training portal's have names of their own.
    fn cookie_name(&self, name: &str) -> String {
        format!(
            "{}{}-{name}",
            if self.portal.is_https() {
                "__Host-"
            } else {
                ""
            },
            self.store.mode
        )
    }

    pub fn cookie(&self, name: &str) -> Option<String> {
        let (name, headers) = (self.cookie_name(name), self.headers.get_all(COOKIE));
        let mut cookies = headers
            .iter()
            .filter_map(|header| header.to_str().ok())
            .flat_map(Cookie::split_parse_encoded)
            .flatten();
        cookies
            .find(|cookie| cookie.name() == name)
            .map(|cookie| cookie.value().into())
    }

    /// An empty value removes it, and without a life it ends with the browser.
    pub fn set_cookie(
        &self,
        mut response: Response,
        name: &str,
        value: &str,
        life: Option<Duration>,
    ) -> Response {
        let mut cookie = Cookie::build((self.cookie_name(name), value))
            .path("/")
            .http_only(true)
            .secure(self.portal.is_https())
            .same_site(SameSite::Lax)
            .build();
        cookie.set_max_age(if value.is_empty() {
            Some(Duration::ZERO)
        } else {
            life
        });
        if let Ok(header) = cookie.encoded().to_string().parse() {
            response.headers_mut().append(SET_COOKIE, header);
        }
        response
    }

    /// Goes on to a page, which shows the notice once.
    pub fn done(&self, path: impl AsRef<str>, notice: impl AsRef<str>) -> Reply {
        let notice: String = notice.as_ref().chars().take(400).collect();
        Ok(self.set_cookie(
            Redirect::to(path.as_ref()).into_response(),
            "notice",
            &notice,
            Some(Duration::MINUTE),
        ))
    }

    /// The path in a field, if it is one of this portal's.
    pub fn local_path(&self, name: &str) -> &str {
        let is_local = |path: &&str| {
            path.starts_with('/')
                && !path.starts_with("//")
                && path
                    .bytes()
                    .all(|byte| byte.is_ascii_graphic() && byte != b'\\')
        };
        Some(self.get(name)).filter(is_local).unwrap_or("/")
    }
}
