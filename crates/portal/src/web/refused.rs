//! Hands refused requests to the audit trail, from the pages and the API alike.

use std::sync::{Arc, OnceLock};

use accounts::Actor;
use axum::Extension;
use axum::extract::{MatchedPath, Request};
use axum::http::Method;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::Response;
use store::Error;

use super::caller::Source;
use crate::state::Portal;

/// Left on a response: why the caller may not do this.
#[derive(Clone)]
pub(super) struct Denial(String);

impl Denial {
    /// By role, scope, standing or certificate. A mistake in the input is no denial.
    pub fn of(error: &Error) -> Option<Self> {
        match error {
            Error::Forbidden(why) => Some(Self(why.clone())),
            Error::Refused(problems) => problems
                .iter()
                .find(|problem| problem.is_error() && problem.code == "not-certified")
                .map(|problem| Self(problem.message.clone())),
            _ => None,
        }
    }
}

/// What the audit trail keeps of a request.
pub(super) struct Attempt {
    method: Method,
    route: Option<MatchedPath>,
}

impl Attempt {
    pub fn of(parts: &Parts) -> Self {
        Self {
            method: parts.method.clone(),
            route: parts.extensions.get().cloned(),
        }
    }

    /// Does nothing unless the response is a denial.
    pub fn audit(&self, portal: &Portal, asker: Asker, response: &Response) {
        let Some(Denial(why)) = response.extensions().get() else {
            return;
        };
        let pattern = self.route.as_ref().map_or("", MatchedPath::as_str);
        let route = format!("{} {pattern}", self.method);
        match asker {
            Asker::Known(actor) => portal.refusals.note(actor, &route, why),
            Asker::Stranger(Source(source)) => portal.refusals.note_stranger(source, &route, why),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Asker<'a> {
    Known(&'a Actor),
    Stranger(&'a Source),
}

/// A program is known only when its handler has read the token. It is left here for the layer.
#[derive(Clone, Default)]
pub struct Identified(Arc<OnceLock<Actor>>);

impl Identified {
    pub fn set(&self, actor: Actor) {
        self.0.set(actor).ok();
    }
}

/// The layer round every route for programs. For a page, `failure_page` makes the same call.
pub async fn audit_denials(
    Extension(portal): Extension<Arc<Portal>>,
    request: Request,
    next: Next,
) -> Response {
    let (mut parts, body) = request.into_parts();
    let attempt = Attempt::of(&parts);
    let identified = Identified::default();
    parts.extensions.insert(identified.clone());
    let response = next.run(Request::from_parts(parts, body)).await;
    if let Some(actor) = identified.0.get() {
        attempt.audit(&portal, Asker::Known(actor), &response);
    }
    response
}
