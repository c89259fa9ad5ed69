//! Signing in and out, and the theme, which needs no session.

pub mod directory;
mod links;
pub mod training;

use std::sync::Arc;

use accounts::sessions::{self, Caller, Credentials};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use serde::Deserialize;
use store::Error;
use time::Duration;
use validator::Validate;

use crate::state::Portal;
use crate::web::caller::header;
use crate::web::failure_page::{CarryPage, SignInPage};
use crate::web::origin::local_path;
use crate::web::posted::KeptField;
use crate::web::right::OwnAccount;
use crate::web::{Cookies, Done, Frame, Reply, Routes, Source, User, ValidForm};

const YEAR: Duration = Duration::days(365);
/// A browser has a mark for each account that has signed in from it.
const MARKS_KEPT: usize = 16;

pub fn routes() -> Routes {
    Routes::open()
        .get("/sign-in", show)
        .post_form("/sign-in", sign_in, show)
        .post("/theme", set_theme)
        .merge(Routes::signed_in().post("/sign-out", sign_out))
        .merge(directory::routes())
        .merge(links::routes())
}

#[derive(Deserialize, Validate)]
struct SignInForm {
    username: String,
    password: String,
    code: String,
    /// The page that was asked for.
    next: String,
    /// The form that was posted to that page.
    #[serde(rename = "_carry")]
    carry: String,
}

async fn show(ValidForm(form): ValidForm<SignInForm>, frame: Frame) -> Reply {
    frame.show(&SignInPage {
        frame: &frame,
        words: "",
        next: local_path(&form.next),
        // A link must not be able to plant a form.
        carry: if frame.is_post() { &form.carry } else { "" },
    })
}

async fn sign_in(
    ValidForm(form): ValidForm<SignInForm>,
    Source(source): Source,
    headers: HeaderMap,
    mut cookies: Cookies,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let credentials = Credentials::new(&form.username, &form.password).with_code(&form.code);
    let marks = cookies.get("device").unwrap_or_default().to_owned();
    let caller = Caller {
        source: &source,
        agent: header(&headers, "user-agent").unwrap_or_default(),
        device: Some(&marks),
    };
    // A known device does not queue at the door with strangers.
    let is_known = sessions::knows_device(&portal.door, &credentials.username, &marks);
    let store = if is_known {
        &portal.store
    } else {
        &portal.door
    };
    let secret = sessions::sign_in(store, &credentials, caller)
        .await
        .map_err(as_refusal)?;
    if !is_known {
        let mark = sessions::device_mark(store, &credentials.username);
        cookies = cookies.set("device", &with_mark(&marks, &mark), Some(YEAR));
    }
    let response = go_on(local_path(&form.next), &form.carry, &frame)?;
    Ok((cookies.set("session", &secret, None), response).into_response())
}

/// So that the form is shown again, and keeps what it carries.
fn as_refusal(error: Error) -> Error {
    match error {
        Error::Unauthenticated(_) | Error::TooMany { .. } => {
            Error::refuse("not-signed-in", "request", error.to_string())
        }
        other => other,
    }
}

/// The newest first.
fn with_mark(marks: &str, mark: &str) -> String {
    let mut kept = vec![mark];
    kept.extend(marks.split_terminator('~'));
    kept.truncate(MARKS_KEPT);
    kept.join("~")
}

fn go_on(next: &str, carry: &str, frame: &Frame) -> Reply {
    if next == "/sign-out" {
        return Ok(Done::quietly("/").into_response());
    }
    if carry.is_empty() {
        return Ok(Done::quietly(next).into_response());
    }
    frame.show(&CarryPage {
        frame,
        title: "Signed in",
        words: "Your form has not been processed yet.",
        to: next,
        typed: KeptField::decode(carry),
        offers_retry: true,
    })
}

async fn sign_out(
    user: User<OwnAccount>,
    cookies: Cookies,
    State(portal): State<Arc<Portal>>,
) -> Reply<(Cookies, Done)> {
    let session = user.actor.session.unwrap_or_default();
    sessions::end(&user.store, &user.actor, session).await?;
    let mut cookies = cookies.remove("session").remove("acting");
    if portal.directory.is_some() {
        cookies = cookies.set(directory::SIGNED_OUT, "yes", Some(YEAR));
    }
    Ok((cookies, Done::to("/sign-in", "You are signed out.")))
}

#[derive(Deserialize, Validate)]
struct ThemeForm {
    theme: String,
    back: String,
}

async fn set_theme(ValidForm(form): ValidForm<ThemeForm>, cookies: Cookies) -> (Cookies, Done) {
    let theme = if form.theme == "day" { "day" } else { "night" };
    let cookies = cookies.set("theme", theme, Some(YEAR));
    (cookies, Done::quietly(local_path(&form.back)))
}
