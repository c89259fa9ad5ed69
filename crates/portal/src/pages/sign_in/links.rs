//! The links that set a password: asking for one, and using it.

use std::sync::Arc;

use accounts::people::Person;
use accounts::{Role, links};
use askama::Template;
use axum::extract::State;
use axum::response::IntoResponse;
use serde::Deserialize;
use validator::Validate;

use super::directory::leave_from_welcome;
use crate::state::Portal;
use crate::web::{Cookies, Done, Frame, Path, Reply, Routes, Source, ValidForm, field, filters};

pub fn routes() -> Routes {
    Routes::open()
        .get("/forgotten", show_forgotten)
        .post("/forgotten", mail_link)
        .get("/welcome/{secret}", show_welcome)
        .post_form("/welcome/{secret}", redeem, show_welcome)
}

#[derive(Template)]
#[template(path = "sign-in/forgotten.html")]
struct ForgottenPage<'a> {
    frame: &'a Frame,
    can_mail: bool,
}

async fn show_forgotten(frame: Frame, State(portal): State<Arc<Portal>>) -> Reply {
    frame.show(&ForgottenPage {
        frame: &frame,
        can_mail: portal.mailer.is_set_up(),
    })
}

#[derive(Deserialize, Validate)]
struct ForgottenForm {
    username: String,
}

async fn mail_link(
    ValidForm(form): ValidForm<ForgottenForm>,
    Source(source): Source,
    State(portal): State<Arc<Portal>>,
) -> Reply<Done> {
    links::forgotten(&portal.door, &portal.mailer, &form.username, &source).await?;
    Ok(Done::to(
        "/sign-in",
        "If that account has an e-mail address, a link is being sent to it. It works for an hour.",
    ))
}

#[derive(Template)]
#[template(path = "sign-in/welcome.html")]
struct WelcomePage<'a> {
    frame: &'a Frame,
    /// None for the link that makes the first administrator.
    holder: Option<Person>,
}

impl WelcomePage<'_> {
    fn replaces_password(&self) -> bool {
        let holder = self.holder.as_ref();
        holder.is_some_and(|person| person.has_password)
    }
}

async fn show_welcome(
    Path(secret): Path<String>,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    frame.show(&WelcomePage {
        frame: &frame,
        holder: links::holder(&portal.door, &secret).await?,
    })
}

/// Only the first administrator gives more than a password.
#[derive(Deserialize, Validate)]
struct WelcomeForm {
    username: String,
    name: String,
    email: String,
    password: String,
    /// Go on to link the account to the directory.
    #[serde(deserialize_with = "field::ticked")]
    link: bool,
}

async fn redeem(
    Path(secret): Path<String>,
    ValidForm(form): ValidForm<WelcomeForm>,
    Source(source): Source,
    cookies: Cookies,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let person = match links::holder(&portal.door, &secret).await? {
        Some(person) => person,
        None => Person::new(
            None,
            &form.username,
            &form.name,
            &form.email,
            Role::Administrator,
        )?,
    };
    links::redeem(&portal.door, &secret, &person, &form.password, &source).await?;
    if form.link && portal.directory.is_some() {
        return leave_from_welcome(&portal, &person, cookies, &frame).await;
    }
    let notice = format!("The password is set. Sign in as {}.", person.username);
    Ok(Done::to("/sign-in", notice).into_response())
}
