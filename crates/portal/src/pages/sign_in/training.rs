//! Entering a training account with one press, on the computer that runs the portal.

use std::net::IpAddr;
use std::sync::Arc;

use accounts::sessions::{self, Caller, Credentials};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::uri::Authority;
use axum::response::IntoResponse;
use serde::Deserialize;
use store::Error;
use validator::Validate;

use super::go_on;
use crate::state::Portal;
use crate::web::caller::header;
use crate::web::origin::local_path;
use crate::web::{Cookies, Frame, Reply, Routes, Source, ValidForm};

const PROXY_HEADERS: [&str; 3] = ["forwarded", "x-forwarded-for", "x-real-ip"];

pub fn routes() -> Routes {
    Routes::open().post_form("/training/sign-in", enter, super::show)
}

#[derive(Deserialize, Validate)]
struct EnterForm {
    account: String,
    next: String,
    #[serde(rename = "_carry")]
    carry: String,
}

/// It is the ordinary sign-in, with the password filled in here. So a disabled account, a changed
/// password and a second factor all still count.
async fn enter(
    ValidForm(form): ValidForm<EnterForm>,
    Source(source): Source,
    headers: HeaderMap,
    cookies: Cookies,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let password = portal
        .local_password
        .as_deref()
        .ok_or(Error::NotFound("page"))?;
    let refusal = |why| Error::refuse("not-signed-in", "request", why);
    if !is_from_this_computer(&headers) {
        let why = "From another computer, sign in with the password that the portal printed.";
        return Err(refusal(why).into());
    }
    let mut accounts = training::ACCOUNTS.iter();
    if !accounts.any(|(username, _)| *username == form.account) {
        return Err(refusal("Choose one of the training accounts.").into());
    }
    let caller = Caller {
        source: &source,
        agent: header(&headers, "user-agent").unwrap_or_default(),
        device: None,
    };
    let credentials = Credentials::new(&form.account, password);
    let secret = match sessions::sign_in(&portal.door, &credentials, caller).await {
        Err(Error::Unauthenticated(_)) => {
            let why = "This account has been changed. Sign in with its own password and code.";
            return Err(refusal(why).into());
        }
        outcome => outcome.map_err(super::as_refusal)?,
    };
    let response = go_on(local_path(&form.next), &form.carry, &frame)?;
    let cookies = cookies.set("session", &secret, None).remove("acting");
    Ok((cookies, response).into_response())
}

/// The portal listens on loopback alone, but a tunnel, or a site whose name has been pointed at
/// loopback, reaches that too. Both come under another name.
fn is_from_this_computer(headers: &HeaderMap) -> bool {
    let authority = header(headers, "host").and_then(|host| host.parse::<Authority>().ok());
    let is_local = authority.is_some_and(|authority| {
        let host = authority.host().trim_matches(['[', ']']);
        host == "localhost" || host.parse().is_ok_and(|host: IpAddr| host.is_loopback())
    });
    is_local && !PROXY_HEADERS.iter().any(|name| headers.contains_key(*name))
}
