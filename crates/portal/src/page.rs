//! The frame round every page, and the pages that report a failure.

use accounts::Right;
use askama::Template;
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Response};
use store::{Error, Result};

use crate::routes::Reply;
use crate::visit::Visit;

/// Renders a template, which sees `visit` and the values that are named here.
macro_rules! render {
    ($visit:expr, $path:literal $(, $name:ident: $type:ty = $value:expr)* $(,)?) => {{
        #[derive(askama::Template)]
        #[template(path = $path)]
        struct Content<'a> {
            #[allow(dead_code, reason = "a template need not use it")]
            visit: &'a $crate::visit::Visit,
            #[allow(dead_code, reason = "a template need not use it")]
            frame: $crate::web::Viewer,
            $($name: $type,)*
        }
        askama::Template::render(&Content { visit: &$visit, frame: $visit.viewer(), $($name: $value,)* }).map_err(store::Error::internal)
    }};
}

/// The same, inside the frame.
macro_rules! page {
    ($visit:expr, $title:expr, $($content:tt)+) => {{
        let title = $title.to_string();
        let content = render!($visit, $($content)+)?;
        $crate::page::framed(&$visit, &title, &content).await
    }};
}

pub use crate::web::filters::Shown;

/// Each link with its label, and the right that shows it.
const MENU: &[(&str, &str, Right)] = &[
    ("/", "Watch", Right::Read),
    ("/rescue", "Rescue", Right::RescueRead),
    ("/look-up", "Look up", Right::RescueRead),
    ("/compose", "Write", Right::Send),
    ("/messages", "Messages", Right::Read),
    ("/drafts", "Drafts", Right::Read),
    ("/networks", "Networks", Right::Read),
    ("/monitor", "Monitor", Right::Read),
    ("/office", "Office", Right::Manage),
    ("/admin/providers", "Providers", Right::Administer),
    ("/admin/gateways", "Gateways", Right::Administer),
    ("/admin/chart", "Chart", Right::Administer),
    ("/people", "Administrators", Right::Administer),
    ("/audit", "Audit", Right::Administer),
    ("/training", "Ships", Right::Enter),
    ("/help", "Codes", Right::Enter),
];

#[derive(Template)]
#[template(path = "frame.html")]
struct Frame<'a> {
    visit: &'a Visit,
    frame: crate::web::Viewer,
    title: &'a str,
    content: &'a str,
    banner: String,
    /// Path, label, and whether it is the present page.
    menu: Vec<(&'a str, &'a str, bool)>,
    notice: Option<String>,
    theme: String,
    training: bool,
    /// Where to come back to after switching the theme.
    here: String,
}

pub async fn framed(visit: &Visit, title: &str, content: &str) -> Reply {
    frame(
        visit,
        title,
        content,
        crate::web::frame::banner(&visit.viewer())
            .await
            .unwrap_or_default(),
    )
}

fn frame(visit: &Visit, title: &str, content: &str, banner: String) -> Reply {
    let training = visit.portal.exercise.is_some();
    let shows = |(path, _, right): &&(&str, &str, Right)| {
        visit.may(*right) && (training || *path != "/training")
    };
    let menu = MENU
        .iter()
        .filter(shows)
        .map(|(path, label, _)| {
            (
                *path,
                *label,
                if ["/", "/people"].contains(path) {
                    visit.uri.path() == *path
                } else {
                    visit.uri.path().starts_with(path)
                },
            )
        })
        .collect();
    // A page that refreshes itself must not use up the notice meant for the next one.
    let notice = visit
        .cookie("notice")
        .filter(|_| visit.header("x-refresh").is_none());
    let here = if visit.is_post() {
        "/".into()
    } else {
        visit
            .uri
            .path_and_query()
            .map(ToString::to_string)
            .unwrap_or_default()
    };
    let theme = visit.cookie("theme").unwrap_or_default();
    let html = Frame {
        frame: visit.viewer(),
        visit,
        title,
        content,
        banner,
        menu,
        notice: notice.clone(),
        theme,
        training,
        here,
    }
    .render()
    .map_err(Error::internal)?;
    let status = if egc::has_error(&visit.problems) {
        StatusCode::UNPROCESSABLE_ENTITY
    } else {
        StatusCode::OK
    };
    let response = visit.set_cookie(
        (status, Html(html)).into_response(),
        "form",
        &visit.form_token,
        Some(time::Duration::days(400)),
    );
    Ok(if notice.is_some() {
        visit.set_cookie(response, "notice", "", None)
    } else {
        response
    })
}

/// The status, the title, and what the user can be told.
pub fn explain(fault: &Error) -> (StatusCode, &'static str, String) {
    let has = |code: &str| matches!(fault, Error::Refused(problems) if problems.iter().any(|problem| problem.code == code));
    let (status, title) = match fault {
        _ if has("too-large") => (StatusCode::PAYLOAD_TOO_LARGE, "Too large"),
        _ if has("bad-json") => (StatusCode::BAD_REQUEST, "Not understood"),
        Error::Refused(_) => (StatusCode::UNPROCESSABLE_ENTITY, "Not accepted"),
        Error::Unauthenticated(_) => (StatusCode::UNAUTHORIZED, "Sign in"),
        Error::Forbidden(_) => (StatusCode::FORBIDDEN, "Not allowed"),
        Error::NotFound(_) => (StatusCode::NOT_FOUND, "Not found"),
        Error::Conflict(_) => (StatusCode::CONFLICT, "Not done"),
        Error::TooMany { .. } => (StatusCode::TOO_MANY_REQUESTS, "Too many attempts"),
        _ if fault.is_outage() => {
            let words = "The database does not answer, or its disk is full. Try again shortly; for distress, use your standby route now.";
            return (
                StatusCode::SERVICE_UNAVAILABLE,
                "The database is away",
                words.into(),
            );
        }
        _ => {
            return (
                StatusCode::INTERNAL_SERVER_ERROR,
                "Something went wrong",
                "The portal met a fault of its own, and has logged it. Try again, and tell the administrator.".into(),
            );
        }
    };
    (status, title, fault.to_string())
}

/// What was typed into a form, to be posted again. Secrets are never sent back.
pub fn typed(visit: &Visit) -> Vec<(String, String)> {
    let kept = |name: &str| {
        visit.is_post() && !["_token", "password", "current", "code", "_carry"].contains(&name)
    };
    visit
        .fields
        .0
        .clone()
        .into_iter()
        .filter(|(name, _)| kept(name))
        .collect()
}

/// In place of the page that was asked for. A posted form rides along, and is offered again afterwards.
fn interrupt(visit: &Visit, words: &str) -> Result<String> {
    let carry = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(typed(visit))
        .finish();
    let words = if visit.uri.path() == "/" && visit.cookie("session").is_none() {
        ""
    } else {
        words
    };
    let next = visit.uri.path_and_query().map_or("/", |path| path.as_str());
    render!(visit, "sign-in.html", words: &'a str = words, next: &'a str = next, carry: &'a str = &carry)
}

pub async fn failure(visit: &Visit, fault: &Error) -> Response {
    let (status, title, words) = explain(fault);
    let content = || -> Result<String> {
        if status == StatusCode::UNAUTHORIZED {
            return interrupt(visit, &words);
        }
        // Another site's form is never offered for sending again.
        let typed = if visit.check_origin().is_ok() {
            typed(visit)
        } else {
            vec![]
        };
        let retry = visit.check_origin().is_ok()
            && visit.is_post()
            && (status.is_server_error()
                || visit.check_token().is_err() && status == StatusCode::CONFLICT);
        render!(visit, "carry.html", title: &'a str = title, words: &'a str = &words, to: &'a str = visit.uri.path(), typed: Vec<(String, String)> = typed, retry: bool = retry)
    };
    let banner = if status.is_server_error() {
        String::new()
    } else {
        crate::web::frame::banner(&visit.viewer())
            .await
            .unwrap_or_default()
    };
    let mut response = content()
        .and_then(|content| frame(visit, title, &content, banner))
        .unwrap_or_else(|_| words.into_response());
    *response.status_mut() = status;
    response
}

/// The search for messages that a request asks for.
pub fn filter(visit: &Visit) -> Result<desk::list::Filter> {
    crate::web::input::read::<crate::web::search::SearchQuery>(&visit.fields)?.into_filter()
}

/// `45 min`, `3 h 05` or `4 days`.
pub fn span(minutes: &i64) -> String {
    match minutes {
        ..60 => format!("{minutes} min"),
        60..2880 => format!("{} h {:02}", minutes / 60, minutes % 60),
        _ => format!("{} days", minutes / 1440),
    }
}

pub fn download(name: &str, media: &str, content: Vec<u8>) -> Reply {
    Ok((
        [
            ("content-type", media),
            (
                "content-disposition",
                &format!("attachment; filename=\"{name}\""),
            ),
        ],
        content,
    )
        .into_response())
}

pub fn exercise(visit: &Visit) -> Result<&training::Exercise> {
    visit.portal.exercise()
}

pub fn import_options(visit: &Visit) -> Result<desk::import::Options> {
    let mut options = desk::import::Options::default();
    options.series = visit.optional("series")?;
    options.broadcast = visit.read("broadcast", sheet::read_flag)?;
    options.commit = visit.read("commit", sheet::read_flag)?;
    Ok(options)
}

pub async fn show_message_form(visit: &Visit, fields: desk::Fields) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let editor = crate::pages::compose::Editor::of(store, actor, fields, &visit.problems).await?;
    Ok(editor.show(&visit.viewer().framed().await).into_response())
}

pub async fn confirm_message(visit: &Visit, fields: desk::Fields) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let page = crate::pages::compose::Confirmation::of(store, actor, fields).await?;
    Ok(page.show(&visit.viewer().framed().await).into_response())
}
