//! The portal's cookies, and the notice that one page leaves for the next.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;
use axum::response::{IntoResponse, IntoResponseParts, Redirect, Response, ResponseParts};
use axum_extra::extract::CookieJar;
use axum_extra::extract::cookie::{Cookie, SameSite};
use store::Mode;
use time::Duration;

use crate::state::Portal;

/// In characters. A cookie holds 4 kB.
const LONGEST_NOTICE: usize = 400;

/// Return it with the response, to set what was added.
#[derive(Clone)]
pub struct Cookies {
    jar: CookieJar,
    mode: Mode,
    is_secure: bool,
}

/// An action is done. The browser goes on to a page, which shows the notice once.
pub struct Done {
    path: String,
    notice: Notice,
}

#[derive(Clone)]
pub(super) struct Notice(String);

impl Cookies {
    pub fn of(headers: &HeaderMap, portal: &Portal) -> Self {
        Self {
            jar: CookieJar::from_headers(headers),
            mode: portal.store.mode,
            is_secure: portal.is_https(),
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.jar.get(&self.full_name(name)).map(Cookie::value)
    }

    /// Without a life, it ends with the browser. An empty value removes it.
    #[must_use]
    pub fn set(mut self, name: &str, value: &str, life: Option<Duration>) -> Self {
        let mut cookie = Cookie::build((self.full_name(name), value.to_owned()))
            .path("/")
            .http_only(true)
            .secure(self.is_secure)
            .same_site(SameSite::Lax)
            .build();
        cookie.set_max_age(if value.is_empty() {
            Some(Duration::ZERO)
        } else {
            life
        });
        self.jar = self.jar.add(cookie);
        self
    }

    #[must_use]
    pub fn remove(self, name: &str) -> Self {
        self.set(name, "", None)
    }

    /// Sets the notice that a `Done` has left on its response.
    pub(super) fn leave_notice(self, mut response: Response) -> Response {
        match response.extensions_mut().remove::<Notice>() {
            Some(Notice(notice)) => (
                self.set("notice", &notice, Some(Duration::MINUTE)),
                response,
            )
                .into_response(),
            None => response,
        }
    }

    /// Cookies know no ports, so a training portal's have names of their own.
    fn full_name(&self, name: &str) -> String {
        let prefix = if self.is_secure { "__Host-" } else { "" };
        format!("{prefix}{}-{name}", self.mode)
    }
}

impl FromRequestParts<Arc<Portal>> for Cookies {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        portal: &Arc<Portal>,
    ) -> Result<Self, Infallible> {
        Ok(Self::of(&parts.headers, portal))
    }
}

impl IntoResponseParts for Cookies {
    type Error = Infallible;

    fn into_response_parts(self, response: ResponseParts) -> Result<ResponseParts, Infallible> {
        self.jar.into_response_parts(response)
    }
}

impl Done {
    pub fn to(path: impl Into<String>, notice: impl AsRef<str>) -> Self {
        let notice = notice.as_ref().chars().take(LONGEST_NOTICE).collect();
        Self {
            path: path.into(),
            notice: Notice(notice),
        }
    }

    pub fn quietly(path: impl Into<String>) -> Self {
        Self::to(path, "")
    }
}

impl IntoResponse for Done {
    fn into_response(self) -> Response {
        (axum::Extension(self.notice), Redirect::to(&self.path)).into_response()
    }
}
