//! Shows a failure as a page that keeps what was typed.

use std::sync::Arc;

use askama::Template;
use axum::Extension;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::caller::Source;
use super::failure::{Failure, Reply};
use super::filters;
use super::frame::Frame;
use super::origin;
use super::posted::{FormToken, KeptField, Typed};
use super::refused::{Asker, Attempt};
use super::viewer::Viewer;
use crate::state::Portal;

#[derive(Template)]
#[template(path = "shared/carry.html")]
pub struct CarryPage<'a> {
    pub frame: &'a Frame,
    pub title: &'a str,
    pub words: &'a str,
    /// Where the form was posted.
    pub to: &'a str,
    pub typed: Vec<KeptField>,
    /// Posting it again may work.
    pub offers_retry: bool,
}

#[derive(Template)]
#[template(path = "sign-in/form.html")]
pub struct SignInPage<'a> {
    pub frame: &'a Frame,
    pub words: &'a str,
    pub next: &'a str,
    /// A form that rides along, and is offered again afterwards.
    pub carry: &'a str,
}

/// The layer round every page.
pub(super) async fn show_failures(
    Extension(portal): Extension<Arc<Portal>>,
    request: Request,
    next: Next,
) -> Response {
    let (mut parts, body) = request.into_parts();
    FormToken::issue(&mut parts, &portal);
    let mut viewer = Viewer::of(&parts, &portal);
    let is_own_form = origin::check(&parts, &portal).is_ok();
    let attempt = Attempt::of(&parts);
    // A page that anyone may read refuses nobody by who they are.
    let stranger =
        (viewer.actor.is_none() && viewer.is_post()).then(|| Source::of(&parts, &portal));
    let mut response = next.run(Request::from_parts(parts, body)).await;
    let known = viewer.actor.as_ref().map(Asker::Known);
    if let Some(asker) = known.or(stranger.as_ref().map(Asker::Stranger)) {
        attempt.audit(&portal, asker, &response);
    }
    let Some(failure) = response.extensions_mut().remove::<Failure>() else {
        return viewer.cookies.leave_notice(response);
    };
    // Another site's form is never offered for sending again.
    if let Some(typed) = response
        .extensions_mut()
        .remove::<Typed>()
        .filter(|_| is_own_form)
    {
        viewer.typed = typed;
    }
    let explanation = failure.explain();
    let page = page(viewer, &failure, is_own_form).await;
    (
        explanation.status,
        page.unwrap_or_else(|_| explanation.detail.into_response()),
    )
        .into_response()
}

async fn page(viewer: Viewer, failure: &Failure, is_own_form: bool) -> Reply {
    let explanation = failure.explain();
    let status = explanation.status;
    let is_own_post = is_own_form && viewer.is_post();
    let typed = if is_own_post {
        viewer.typed.kept()
    } else {
        vec![]
    };
    // The banner needs the database, which may be what has failed.
    let frame = if status.is_server_error() {
        Frame::without_banner(viewer)
    } else {
        viewer.framed().await
    };
    if status == StatusCode::UNAUTHORIZED {
        let is_first_visit = frame.path() == "/" && frame.cookies.get("session").is_none();
        return frame.show(&SignInPage {
            frame: &frame,
            words: if is_first_visit {
                ""
            } else {
                &explanation.detail
            },
            next: frame.path_and_query(),
            carry: &KeptField::encode(&typed),
        });
    }
    let is_stale = status == StatusCode::CONFLICT && !frame.form_token.is_in(&frame.typed);
    frame.show(&CarryPage {
        frame: &frame,
        title: explanation.title,
        words: &explanation.detail,
        to: frame.path(),
        typed,
        offers_retry: is_own_post && (status.is_server_error() || is_stale),
    })
}
