//! The first page: the desk's watch, for whoever has one.

mod handover;
mod in_force;
mod situation;

use accounts::Right;
use askama::Template;
use axum::response::IntoResponse;
use msi::Reading;
use rescue::Phase;

use super::chart::Drawing;
use crate::web::filters;
use crate::web::right::Enter;
use crate::web::{Cookies, Done, Frame, Reply, Routes, User, Viewer};
use situation::{Situation, TurnView};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/", home)
        .merge(handover::routes())
        .merge(in_force::routes())
}

#[derive(Template)]
#[template(path = "watch/show.html")]
struct WatchPage<'a> {
    frame: &'a Frame,
    situation: Situation<'a>,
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
    let situation = Situation::of(&user.store, &user.actor).await?;
    let mut drawing = Drawing::default();
    for message in &situation.watch.in_force {
        drawing.text(&Reading::of(&message.text, None), &message.title());
    }
    for incident in situation.incidents.iter().flatten() {
        let colour = match incident.phase {
            Phase::Distress => "distress",
            Phase::Alert => "urgency",
            Phase::Uncertainty => "accent",
        };
        if let Some(position) = incident.casualty.position {
            drawing.mark(position, &incident.title(), colour);
        }
        drawing.keep_in_view(incident.casualty.positions());
    }
    frame.show(&WatchPage {
        frame: &frame,
        situation,
        drawing,
    })
}
