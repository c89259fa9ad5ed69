//! The manual, the API reference, and the table of codes, straight from the types that enforce it.

mod api;
mod manual;
mod markdown;

use askama::Template;
use egc::{Kind, Repetition};

use crate::web::filters;
use crate::web::right::Enter;
use crate::web::{Frame, Reply, Routes, User};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/help", show)
        .merge(api::routes())
        .merge(manual::routes())
}

#[derive(Template)]
#[template(path = "help/codes.html")]
struct CodesPage<'a> {
    frame: &'a Frame,
    kinds: &'static [Kind],
    repetitions: Vec<Repetition>,
}

async fn show(_: User<Enter>, frame: Frame) -> Reply {
    frame.show(&CodesPage {
        frame: &frame,
        kinds: Kind::ALL,
        repetitions: Repetition::all().collect(),
    })
}
