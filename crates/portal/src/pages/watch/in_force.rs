//! The list in force with its whole texts, for the printer.

use accounts::{Provider, Right};
use askama::Template;
use desk::list::{self, Listed};
use time::OffsetDateTime;

use crate::web::right::Read;
use crate::web::{Frame, Reply, Routes, User, filters};

pub fn routes() -> Routes {
    Routes::signed_in().get("/in-force", show)
}

#[derive(Template)]
#[template(path = "watch/in-force.html")]
struct InForcePage<'a> {
    frame: &'a Frame,
    provider: &'a Provider,
    at: OffsetDateTime,
    messages: Vec<Listed>,
}

async fn show(user: User<Read>, frame: Frame) -> Reply {
    let at = frame.now();
    frame.show(&InForcePage {
        frame: &frame,
        provider: user.actor.provider_for(Right::Read)?,
        at,
        messages: list::in_force(&user.store, &user.actor, at).await?,
    })
}
