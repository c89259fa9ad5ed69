//! A person's own password, second factor and sessions.

use accounts::second_factor::{self, Enrolment};
use accounts::sessions::{self, Session};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/account", Right::OwnAccount, show);
    routes
        .post("/account/password", Right::OwnAccount, change_password)
        .from(show);
    routes
        .post("/account/totp", Right::OwnAccount, enrol)
        .from(show);
    routes
        .post("/account/totp/remove", Right::OwnAccount, remove)
        .from(show);
    routes.post("/account/sessions/{id}/end", Right::OwnAccount, end_session);
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let enrolment = second_factor::offer(store, actor).await?;
    let code = enrolment
        .as_ref()
        .and_then(|enrolment| qrcode::QrCode::new(&enrolment.url).ok());
    let svg = code
        .map(|code| {
            code.render::<qrcode::render::svg::Color>()
                .min_dimensions(180, 180)
                .build()
        })
        .unwrap_or_default();
    page!(visit, "Your account", "account.html", actor: &'a accounts::Actor = actor, enrolment: Option<Enrolment> = enrolment, svg: String = svg,
        sessions: Vec<Session> = sessions::list(store, actor).await?)
}

async fn change_password(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    accounts::password::change(store, actor, visit.get("current"), visit.get("password")).await?;
    visit.done(
        "/account",
        "Your password is changed, and your other sessions have ended.",
    )
}

async fn enrol(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let codes = second_factor::enrol(store, actor, visit.get("current"), visit.get("code")).await?;
    super::shown_once(
        &visit,
        "Your recovery codes",
        "The second factor is on. If you lose the authenticator, each of these works once in its place. Print them.",
        &codes.join("\n"),
        "/",
    )
    .await
}

async fn remove(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    second_factor::remove(store, actor, visit.get("current")).await?;
    visit.done("/account", "The second factor is off.")
}

async fn end_session(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    sessions::end(store, actor, visit.id()?).await?;
    visit.done("/account", "The session has ended.")
}
