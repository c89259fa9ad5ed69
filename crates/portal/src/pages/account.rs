//! A person's own password, address, second factor and sessions.

use accounts::directory::{self, Identity};
use accounts::second_factor::{self, Enrolment};
use accounts::sessions::{self, Session};
use accounts::{Actor, address, password, people};
use askama::Template;
use qrcode::QrCode;
use qrcode::render::svg;
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::web::right::OwnAccount;
use crate::web::shown_once::ShownOncePage;
use crate::web::{Done, Frame, Path, Reply, Routes, User, ValidForm, Viewer, filters};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/account", show)
        .post_form("/account/password", change_password, show)
        .post_form("/account/email", change_address, show)
        .post_form("/account/totp", enrol_totp, show)
        .post_form("/account/totp/remove", remove_totp, show)
        .post("/account/sessions/{id}/end", end_session)
}

#[derive(Template)]
#[template(path = "account/show.html")]
struct AccountPage<'a> {
    frame: &'a Frame,
    actor: &'a Actor,
    email: String,
    /// Offered while the second factor is off.
    enrolment: Option<Enrolment>,
    /// The enrolment's, as SVG.
    qr_code: String,
    sessions: Vec<Session>,
    /// At the directory that is in use now.
    identity: Option<Identity>,
}

impl AccountPage<'_> {
    fn is_present(&self, session: &Session) -> bool {
        self.actor.session == Some(session.id)
    }
}

pub(super) async fn show(user: User<OwnAccount>, frame: Frame) -> Reply {
    let enrolment = second_factor::offer(&user.store, &user.actor).await?;
    let person = people::own(&user.store, &user.actor).await?;
    frame.show(&AccountPage {
        frame: &frame,
        actor: &user.actor,
        email: person.email.unwrap_or_default(),
        qr_code: enrolment.as_ref().and_then(qr_code).unwrap_or_default(),
        enrolment,
        sessions: sessions::list(&user.store, &user.actor).await?,
        identity: match frame.directory() {
            Some(used) => directory::linked(&user.store, &user.actor, used.issuer()).await?,
            None => None,
        },
    })
}

fn qr_code(enrolment: &Enrolment) -> Option<String> {
    let code = QrCode::new(&enrolment.url).ok()?;
    Some(code.render::<svg::Color>().min_dimensions(180, 180).build())
}

#[derive(Deserialize, Validate)]
struct PasswordForm {
    current: String,
    password: String,
}

async fn change_password(
    user: User<OwnAccount>,
    ValidForm(form): ValidForm<PasswordForm>,
) -> Reply<Done> {
    password::change(&user.store, &user.actor, &form.current, &form.password).await?;
    let notice = "Your password is changed, and your other sessions have ended.";
    Ok(Done::to("/account", notice))
}

#[derive(Deserialize, Validate)]
struct AddressForm {
    current: String,
    email: String,
}

async fn change_address(
    user: User<OwnAccount>,
    ValidForm(form): ValidForm<AddressForm>,
) -> Reply<Done> {
    address::change_own(&user.store, &user.actor, &form.current, &form.email).await?;
    Ok(Done::to("/account", "Your e-mail address is saved."))
}

#[derive(Deserialize, Validate)]
struct EnrolmentForm {
    current: String,
    code: String,
}

async fn enrol_totp(
    user: User<OwnAccount>,
    ValidForm(form): ValidForm<EnrolmentForm>,
    viewer: Viewer,
) -> Reply {
    let codes = second_factor::enrol(&user.store, &user.actor, &form.current, &form.code).await?;
    let frame = viewer.framed().await;
    frame.show(&ShownOncePage {
        frame: &frame,
        title: "Your recovery codes",
        words: "The second factor is on. If you lose the authenticator, you can use each of these \
                codes once. Print them.",
        secret: &codes.join("\n"),
        back: "/",
    })
}

#[derive(Deserialize, Validate)]
struct RemovalForm {
    current: String,
}

async fn remove_totp(
    user: User<OwnAccount>,
    ValidForm(form): ValidForm<RemovalForm>,
) -> Reply<Done> {
    second_factor::remove(&user.store, &user.actor, &form.current).await?;
    Ok(Done::to("/account", "The second factor is off."))
}

async fn end_session(user: User<OwnAccount>, Path(id): Path<Uuid>) -> Reply<Done> {
    sessions::end(&user.store, &user.actor, id).await?;
    Ok(Done::to("/account", "The session has ended."))
}
