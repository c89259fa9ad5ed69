//! What a template knows of the request: who is looking, and what they have just posted.

use std::convert::Infallible;
use std::sync::Arc;

use accounts::{Actor, Right};
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{Method, Uri};
use egc::Problem;
use time::OffsetDateTime;
use uuid::Uuid;

use super::caller::Session;
use super::cookies::Cookies;
use super::posted::{FormToken, Typed};
use crate::state::Portal;

/// It costs no query. For a whole page, take a `Frame`, or call `framed`.
#[derive(Clone)]
pub struct Viewer {
    pub actor: Option<Actor>,
    pub typed: Typed,
    /// Why the form that was posted is being shown again.
    pub problems: Vec<Problem>,
    pub form_token: FormToken,
    pub(super) portal: Arc<Portal>,
    pub(super) cookies: Cookies,
    /// An open page is fetching itself again.
    pub is_refresh: bool,
    method: Method,
    uri: Uri,
}

/// Left on the request when a form's page is shown again.
#[derive(Clone)]
pub(super) struct Refusal(pub Vec<Problem>);

impl FromRequestParts<Arc<Portal>> for Viewer {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        portal: &Arc<Portal>,
    ) -> Result<Self, Infallible> {
        Ok(Self::of(parts, portal))
    }
}

impl Viewer {
    pub fn of(parts: &Parts, portal: &Arc<Portal>) -> Self {
        let extensions = &parts.extensions;
        Self {
            actor: extensions
                .get::<Session>()
                .and_then(|session| session.0.clone().ok()),
            typed: Typed::of(parts),
            problems: extensions
                .get::<Refusal>()
                .map(|refusal| refusal.0.clone())
                .unwrap_or_default(),
            form_token: extensions.get().cloned().unwrap_or_default(),
            portal: portal.clone(),
            cookies: Cookies::of(&parts.headers, portal),
            is_refresh: parts.headers.contains_key("x-refresh"),
            method: parts.method.clone(),
            uri: parts.uri.clone(),
        }
    }

    /// For a page that shows its own refusal, such as a search.
    #[must_use]
    pub fn refused(self, problems: Vec<Problem>) -> Self {
        Self { problems, ..self }
    }

    pub fn is_post(&self) -> bool {
        self.method == Method::POST
    }

    pub fn path(&self) -> &str {
        self.uri.path()
    }

    pub fn path_and_query(&self) -> &str {
        self.uri.path_and_query().map_or("/", |path| path.as_str())
    }

    pub fn now(&self) -> OffsetDateTime {
        self.portal.store.clock.now()
    }

    pub fn is_training(&self) -> bool {
        self.portal.exercise.is_some()
    }

    pub fn directory(&self) -> Option<&oidc::Directory> {
        self.portal.directory.as_ref()
    }

    pub fn provider_id(&self) -> Option<Uuid> {
        self.actor.as_ref().and_then(Actor::provider_id)
    }

    pub fn may(&self, right: Right) -> bool {
        self.actor.as_ref().is_some_and(|actor| actor.may(right))
    }

    pub fn may_send(&self) -> bool {
        self.may(Right::Send)
    }

    pub fn may_manage(&self) -> bool {
        self.may(Right::Manage)
    }

    pub fn may_administer(&self) -> bool {
        self.may(Right::Administer)
    }

    pub fn may_rescue(&self) -> bool {
        self.may(Right::Rescue)
    }

    pub fn hears_alerts(&self) -> bool {
        self.may(Right::RescueRead)
    }
}
