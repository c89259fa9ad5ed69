//! The first page: the desk's watch, for whoever has one.

use accounts::{Provider, Right};
use askama::Template;
use axum::response::IntoResponse;
use desk::watch::{Watch, watch};
use msi::Reading;

use super::chart::Drawing;
use crate::web::filters;
use crate::web::right::Enter;
use crate::web::{Cookies, Done, Frame, Reply, Routes, User, Viewer};

pub fn routes() -> Routes {
    Routes::signed_in().get("/", home)
}

#[derive(Template)]
#[template(path = "watch/show.html")]
struct WatchPage<'a> {
    frame: &'a Frame,
    provider: &'a Provider,
    watch: Watch,
    drawing: Drawing,
}

async fn home(user: User<Enter>, viewer: Viewer, cookies: Cookies) -> Reply {
    let elsewhere = if user.actor.may(Right::Administer) {
        "/admin/providers"
    } else if user.actor.may(Right::Read) {
        return show(&user, viewer.framed().await).await;
    } else {
        "/account"
    };
    // A notice that was left for this page goes on to that one.
    let notice = cookies.get("notice").unwrap_or_default();
    Ok(Done::to(elsewhere, notice).into_response())
}

async fn show(user: &User<Enter>, frame: Frame) -> Reply {
    let watch = watch(&user.store, &user.actor).await?;
    let mut drawing = Drawing::default();
    for message in &watch.in_force {
        drawing.text(&Reading::of(&message.text, None), &message.title());
    }
    frame.show(&WatchPage {
        frame: &frame,
        provider: user.actor.provider_for(Right::Read)?,
        watch,
        drawing,
    })
}
