//! Linking one's own account to the authority's directory, from the account page.

use std::sync::Arc;

use accounts::directory::{self, Errand};
use axum::extract::State;
use serde::Deserialize;
use validator::Validate;

use super::account::show;
use super::sign_in::directory::leave;
use crate::state::Portal;
use crate::web::right::OwnAccount;
use crate::web::{Cookies, Done, Frame, Reply, Routes, User, ValidForm};

pub fn routes() -> Routes {
    Routes::signed_in()
        .post_form("/account/directory", link, show)
        .post_form("/account/directory/remove", unlink, show)
}

#[derive(Deserialize, Validate)]
struct PasswordForm {
    current: String,
}

async fn link(
    user: User<OwnAccount>,
    ValidForm(form): ValidForm<PasswordForm>,
    cookies: Cookies,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    portal.directory()?;
    let errand = Errand::link(&user.store, &user.actor, &form.current).await?;
    leave(&portal, &errand, cookies, &frame).await
}

async fn unlink(
    user: User<OwnAccount>,
    ValidForm(form): ValidForm<PasswordForm>,
    State(portal): State<Arc<Portal>>,
) -> Reply<Done> {
    portal.directory()?;
    directory::unlink(&user.store, &user.actor, &form.current).await?;
    let notice = "Your account is no longer linked, and your other sessions have ended.";
    Ok(Done::to("/account", notice))
}
