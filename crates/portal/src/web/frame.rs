//! What `base.html` shows round every page: the menu, the clock, the banner and the notice.

mod banner;

use std::convert::Infallible;
use std::sync::Arc;

use accounts::Right;
use askama::Template;
use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{Html, IntoResponse};
use egc::Problem;
use futures_util::FutureExt;
use store::Error;
use time::Duration;

use super::failure::Reply;
use super::viewer::Viewer;
use crate::state::Portal;
pub use banner::render as banner;

const FORM_TOKEN_LIFE: Duration = Duration::days(400);

const MENU: &[Link] = &[
    Link::new("/", "Watch", Right::Read),
    Link::new("/rescue", "Rescue", Right::RescueRead),
    Link::new("/look-up", "Look up", Right::RescueRead),
    Link::new("/compose", "Write", Right::Send),
    Link::new("/messages", "Messages", Right::Read),
    Link::new("/drafts", "Drafts", Right::Read),
    Link::new("/networks", "Networks", Right::Read),
    Link::new("/monitor", "Monitor", Right::Read),
    Link::new("/office", "Office", Right::Manage),
    Link::new("/admin/providers", "Providers", Right::Administer),
    Link::new("/admin/gateways", "Gateways", Right::Administer),
    Link::new("/admin/chart", "Chart", Right::Administer),
    Link::new("/people", "Administrators", Right::Administer),
    Link::new("/audit", "Audit", Right::Administer),
    Link::new("/training", "Ships", Right::Enter),
    Link::new("/help", "Codes", Right::Enter),
    Link::new("/help/manual", "Manual", Right::Enter),
];

/// The links that a telephone shows without opening the menu.
const FIRST_LINKS: usize = 4;

/// Pages that share one link of the menu, which leads to the first. Each shows all as tabs.
const SECTIONS: &[&[Link]] = &[
    &[
        Link::new("/monitor", "Overview", Right::Read),
        Link::new("/alarms", "Alarms", Right::Read),
        Link::new("/report", "Report", Right::Read),
    ],
    &[
        Link::new("/office", "Settings", Right::Manage),
        Link::new("/people", "People and keys", Right::Manage),
        Link::new("/mailing-lists", "Mailing lists", Right::Manage),
        Link::new("/import", "Import warnings", Right::Manage),
        Link::new("/audit", "Audit trail", Right::Manage),
    ],
];

/// A page's template struct has one as its field `frame`.
pub struct Frame {
    viewer: Viewer,
    /// As HTML.
    pub banner: String,
}

pub struct Link {
    pub path: &'static str,
    pub label: &'static str,
    right: Right,
}

impl Link {
    const fn new(path: &'static str, label: &'static str, right: Right) -> Self {
        Self { path, label, right }
    }
}

impl std::ops::Deref for Frame {
    type Target = Viewer;

    fn deref(&self) -> &Viewer {
        &self.viewer
    }
}

impl FromRequestParts<Arc<Portal>> for Frame {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        portal: &Arc<Portal>,
    ) -> Result<Self, Infallible> {
        Ok(Viewer::of(parts, portal).framed().await)
    }
}

impl Viewer {
    /// A banner that cannot be loaded does not keep the page away. The open page fetches it again.
    pub async fn framed(self) -> Frame {
        // Without the box, the compiler checks all the banner's queries again for each handler.
        let banner = banner(&self).boxed().await.unwrap_or_default();
        Frame {
            viewer: self,
            banner,
        }
    }
}

impl Frame {
    pub fn without_banner(viewer: Viewer) -> Self {
        Self {
            viewer,
            banner: String::new(),
        }
    }

    /// With 422 if it is shown because its form was refused.
    pub fn show(&self, page: &impl Template) -> Reply {
        let is_refusal = egc::has_error(&self.problems);
        let status = if is_refusal {
            StatusCode::UNPROCESSABLE_ENTITY
        } else {
            StatusCode::OK
        };
        let mut cookies =
            self.cookies
                .clone()
                .set("form", self.form_token.as_str(), Some(FORM_TOKEN_LIFE));
        if self.notice().is_some() {
            cookies = cookies.remove("notice");
        }
        Ok((status, cookies, fragment(page)?).into_response())
    }

    pub fn menu(&self) -> Vec<&'static Link> {
        let exists = |link: &Link| self.is_training() || link.path != "/training";
        MENU.iter()
            .filter(|link| self.may(link.right) && exists(link))
            .collect()
    }

    pub fn first_links(&self) -> Vec<&'static Link> {
        self.menu().into_iter().take(FIRST_LINKS).collect()
    }

    pub fn more_links(&self) -> Vec<&'static Link> {
        self.menu().into_iter().skip(FIRST_LINKS).collect()
    }

    /// Empty unless this page is in a section.
    pub fn tabs(&self) -> &'static [Link] {
        let is_open = |tab: &Link| tab.path == self.path() && self.may(tab.right);
        SECTIONS
            .iter()
            .find(|tabs| tabs.iter().any(is_open))
            .copied()
            .unwrap_or_default()
    }

    pub fn is_at(&self, link: &Link) -> bool {
        if let Some(first) = self.tabs().first() {
            link.path == first.path
        } else if ["/", "/people", "/help"].contains(&link.path) {
            self.path() == link.path
        } else {
            self.path().starts_with(link.path)
        }
    }

    /// A page that refreshes itself must not use up the notice that is meant for the next one.
    pub fn notice(&self) -> Option<&str> {
        self.cookies.get("notice").filter(|_| !self.is_refresh)
    }

    pub fn theme(&self) -> &str {
        self.cookies.get("theme").unwrap_or_default()
    }

    /// Where to come back to after switching the theme.
    pub fn here(&self) -> &str {
        if self.is_post() {
            "/"
        } else {
            self.path_and_query()
        }
    }

    pub fn now_in_milliseconds(&self) -> i128 {
        self.now().unix_timestamp_nanos() / 1_000_000
    }

    /// For the summary above the page. A missing field speaks for itself.
    pub fn errors(&self) -> Vec<&Problem> {
        self.problems
            .iter()
            .filter(|problem| problem.is_error() && problem.code != "missing")
            .collect()
    }
}

/// A part of a page, which a script puts in its place.
pub fn fragment(part: &impl Template) -> Reply<Html<String>> {
    Ok(Html(part.render().map_err(Error::caused_by)?))
}
