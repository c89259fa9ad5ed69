//! The allocation table and the repetition codes, straight from the types that enforce them.

use askama::Template;
use egc::{Kind, Repetition};

use crate::web::filters;
use crate::web::right::Enter;
use crate::web::{Frame, Reply, Routes, User};

pub fn routes() -> Routes {
    Routes::signed_in().get("/help", show)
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
