//! After a restore, nothing from the backup is sent until an operator has checked it.

use askama::Template;
use desk::{Message, restored};

use crate::web::filters;
use crate::web::right::{Read, Send};
use crate::web::{Done, Frame, Reply, Routes, User};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/restored", show)
        .post("/restored", release)
}

#[derive(Template)]
#[template(path = "restored/show.html")]
struct RestoredPage<'a> {
    frame: &'a Frame,
    is_held: bool,
    messages: Vec<Message>,
}

async fn show(user: User<Read>, frame: Frame) -> Reply {
    frame.show(&RestoredPage {
        frame: &frame,
        is_held: restored::is_held(&user.store, &user.actor).await?,
        messages: restored::waiting(&user.store, &user.actor).await?,
    })
}

async fn release(user: User<Send>) -> Reply<Done> {
    restored::release(&user.store, &user.actor).await?;
    Ok(Done::to("/", "Sending has resumed."))
}
