//! Signing in through the authority's own directory, and linking an account to it.

use std::sync::Arc;

use accounts::directory::{self, Errand, Identity, Purpose, SignedIn, VISIT_LIFE, Visit};
use accounts::people::Person;
use accounts::sessions::{self, Caller};
use askama::Template;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use egc::Problem;
use oidc::{Fault, Prompt, Proofs};
use serde::Deserialize;
use store::{Error, Result};
use validator::Validate;

use super::{YEAR, as_refusal, go_on, with_mark};
use crate::state::Portal;
use crate::web::caller::header;
use crate::web::failure_page::{CarryPage, SignInPage};
use crate::web::origin::local_path;
use crate::web::{
    Cookies, Done, Frame, Reply, Routes, Source, ValidForm, ValidQuery, Viewer, filters,
};

const CODE_PATH: &str = "/sign-in/directory/code";
/// The cookie that ties a visit to its browser. Being SameSite=Lax, it comes back with the GET.
const BROWSER: &str = "directory";
/// The cookie of a browser where someone has signed out. On a shared console, the directory would
/// otherwise sign the next person in as the last one.
pub(super) const SIGNED_OUT: &str = "signed-out";

pub fn routes() -> Routes {
    Routes::open()
        .post_form("/sign-in/directory", start, super::show)
        .get(oidc::RETURN_PATH, come_back)
        .get(CODE_PATH, show_code)
        .post_form(CODE_PATH, take_code, show_code)
}

#[derive(Deserialize, Validate)]
struct StartForm {
    next: String,
    #[serde(rename = "_carry")]
    carry: String,
}

async fn start(
    ValidForm(form): ValidForm<StartForm>,
    cookies: Cookies,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let errand = Errand::sign_in(local_path(&form.next), &form.carry);
    leave(&portal, &errand, cookies, &frame).await
}

#[derive(Template)]
#[template(path = "sign-in/leaving.html")]
struct LeavingPage<'a> {
    frame: &'a Frame,
    name: &'a str,
    url: &'a str,
}

/// Sends the browser to the directory. `form-action 'self'` forbids a redirect from a form to
/// another site, so the answer is a page that moves on by itself.
pub async fn leave(portal: &Portal, errand: &Errand, cookies: Cookies, frame: &Frame) -> Reply {
    let directory = portal.directory()?;
    let browser = cookies
        .get(BROWSER)
        .filter(|secret| !secret.is_empty())
        .map_or_else(store::new_secret, Into::into);
    let visit = Visit::new(&browser);
    // Linking must not take whoever the directory happens to remember.
    let prompt = if errand.purpose == Purpose::SignIn && cookies.get(SIGNED_OUT).is_none() {
        Prompt::IfNeeded
    } else {
        Prompt::Always
    };
    let url = directory
        .sign_in_url(&proofs(&visit), prompt)
        .await
        .map_err(|fault| explain(&fault, errand))?;
    visit.begin(&portal.door, errand).await?;
    let page = frame.show(&LeavingPage {
        frame,
        name: directory.name(),
        url: &url,
    })?;
    // It outlasts the visit, and the wait for a code after that.
    let cookies = cookies.set(BROWSER, &browser, Some(VISIT_LIFE * 2));
    Ok((cookies, [("refresh", format!("0; url={url}"))], page).into_response())
}

/// The same, for someone who has just set a password by a link. That link is now used, so its page
/// cannot show a refusal.
pub(super) async fn leave_from_welcome(
    portal: &Portal,
    person: &Person,
    cookies: Cookies,
    frame: &Frame,
) -> Reply {
    match leave(portal, &Errand::welcome(person), cookies, frame).await {
        Err(failure) if failure.problems().is_some() => {
            not_linked_at_welcome(frame, failure.error())
        }
        outcome => outcome,
    }
}

fn proofs(visit: &Visit) -> Proofs {
    Proofs::new(visit.state(), &visit.nonce(), &visit.verifier())
}

fn refusal(cause: &str, errand: &Errand) -> Error {
    let remedy = match errand.purpose {
        Purpose::SignIn => "Sign in with your Allships password.",
        _ => "Try again later, under Account.",
    };
    Error::refuse("not-signed-in", "request", format!("{cause} {remedy}"))
}

/// The details are for the administrator, in the log.
fn explain(fault: &Fault, errand: &Errand) -> Error {
    tracing::warn!("the directory failed: {fault}");
    let cause = match fault {
        Fault::Unreachable(_) => "The directory does not answer.",
        _ => "The directory could not confirm who you are. Tell the administrator.",
    };
    refusal(cause, errand)
}

#[derive(Deserialize, Validate)]
struct ReturnQuery {
    state: String,
    code: String,
    error: String,
    /// Not every directory names itself here (RFC 9207).
    iss: String,
}

async fn come_back(
    ValidQuery(query): ValidQuery<ReturnQuery>,
    Source(source): Source,
    headers: HeaderMap,
    cookies: Cookies,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    portal.directory()?;
    let visit = Visit::returning(cookies.get(BROWSER).unwrap_or_default(), &query.state);
    let errand = match visit.end(&portal.door).await {
        Err(Error::Refused(problems)) => {
            return not_signed_in(viewer, problems, &Errand::sign_in("/", ""));
        }
        outcome => outcome?,
    };
    let identity = match identify_and_link(&portal, &visit, &errand, &query, &source).await {
        Err(error @ Error::Refused(_)) => return not_done(viewer, error, &errand),
        outcome => outcome?,
    };
    if matches!(errand.purpose, Purpose::Link { .. }) {
        let notice = format!("Your account is linked to {}.", identity.label);
        return Ok(Done::to(errand.next, notice).into_response());
    }
    let caller = caller(&source, &headers);
    match directory::sign_in(&portal.door, &visit, &errand, &identity, caller).await {
        Ok(Some(signed_in)) => {
            let frame = Frame::without_banner(viewer);
            enter(&portal, &signed_in, &errand, cookies, &frame)
        }
        Ok(None) => {
            let page = format!("{CODE_PATH}?state={}", visit.state());
            Ok(Done::quietly(page).into_response())
        }
        Err(Error::Refused(problems)) => not_signed_in(viewer, problems, &errand),
        Err(other) => Err(other.into()),
    }
}

/// It links only if the errand says so.
async fn identify_and_link(
    portal: &Portal,
    visit: &Visit,
    errand: &Errand,
    query: &ReturnQuery,
    source: &str,
) -> Result<Identity> {
    let asked = portal.directory()?;
    if !query.iss.is_empty() && query.iss != asked.issuer() {
        return Err(refusal("The answer came from another directory.", errand));
    }
    if !query.error.is_empty() || query.code.is_empty() {
        tracing::warn!("the directory did not sign in: {:?}", query.error);
        let cause = "The sign-in was cancelled or refused at the directory.";
        return Err(refusal(cause, errand));
    }
    let found = asked
        .identify(&proofs(visit), &query.code)
        .await
        .map_err(|fault| explain(&fault, errand))?;
    let identity = Identity::new(&found.issuer, &found.subject, &found.label);
    if let Purpose::Welcome { user } | Purpose::Link { user, .. } = errand.purpose {
        directory::link(&portal.door, user, &identity, source).await?;
    }
    Ok(identity)
}

fn not_done(viewer: Viewer, error: Error, errand: &Errand) -> Reply {
    match (errand.purpose, error) {
        (Purpose::SignIn, Error::Refused(problems)) => not_signed_in(viewer, problems, errand),
        (Purpose::Welcome { .. }, error) => {
            not_linked_at_welcome(&Frame::without_banner(viewer), &error)
        }
        (_, error) => {
            let frame = Frame::without_banner(viewer);
            frame.show(&CarryPage {
                frame: &frame,
                title: "Your account was not linked",
                words: &error.to_string(),
                to: "",
                typed: vec![],
                offers_retry: false,
            })
        }
    }
}

fn not_signed_in(viewer: Viewer, problems: Vec<Problem>, errand: &Errand) -> Reply {
    let frame = Frame::without_banner(viewer.refused(problems));
    frame.show(&SignInPage {
        frame: &frame,
        words: "",
        next: &errand.next,
        carry: &errand.carry,
    })
}

fn not_linked_at_welcome(frame: &Frame, error: &Error) -> Reply {
    frame.show(&SignInPage {
        frame,
        words: &format!("Your password is set, but your account was not linked. {error}"),
        next: "/account",
        carry: "",
    })
}

fn caller<'a>(source: &'a str, headers: &'a HeaderMap) -> Caller<'a> {
    Caller {
        source,
        agent: header(headers, "user-agent").unwrap_or_default(),
        device: None,
    }
}

fn enter(
    portal: &Portal,
    signed_in: &SignedIn,
    errand: &Errand,
    mut cookies: Cookies,
    frame: &Frame,
) -> Reply {
    // So that the password does not queue with strangers, on the day that it is needed.
    let marks = cookies.get("device").unwrap_or_default().to_owned();
    if !sessions::knows_device(&portal.door, &signed_in.username, &marks) {
        let mark = sessions::device_mark(&portal.door, &signed_in.username);
        cookies = cookies.set("device", &with_mark(&marks, &mark), Some(YEAR));
    }
    let response = go_on(local_path(&errand.next), &errand.carry, frame)?;
    let cookies = cookies
        .remove(SIGNED_OUT)
        .set("session", &signed_in.secret, None);
    Ok((cookies, response).into_response())
}

#[derive(Deserialize, Validate)]
struct CodeForm {
    state: String,
    code: String,
}

#[derive(Template)]
#[template(path = "sign-in/code.html")]
struct CodePage<'a> {
    frame: &'a Frame,
    state: &'a str,
}

async fn show_code(
    ValidForm(form): ValidForm<CodeForm>,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    portal.directory()?;
    frame.show(&CodePage {
        frame: &frame,
        state: &form.state,
    })
}

async fn take_code(
    ValidForm(form): ValidForm<CodeForm>,
    Source(source): Source,
    headers: HeaderMap,
    cookies: Cookies,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    portal.directory()?;
    let visit = Visit::returning(cookies.get(BROWSER).unwrap_or_default(), &form.state);
    let caller = caller(&source, &headers);
    let (signed_in, errand) =
        directory::sign_in_with_code(&portal.door, &visit, &form.code, caller)
            .await
            .map_err(as_refusal)?;
    enter(&portal, &signed_in, &errand, cookies, &frame)
}
