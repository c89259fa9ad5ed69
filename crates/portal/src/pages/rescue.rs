//! The rescue desk: its incidents, an alert by telephone, ships' messages, and look-up.

mod casualty;
mod incident;
mod look_up;
mod send_again;

use askama::Template;
use egc::Priority;
use rescue::priority::{self, PriorityMessage, ShipMessage};
use rescue::{Incident, Phase, alerts};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::web::right::{Rescue, RescueRead};
use crate::web::{Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, field, filters};
use casualty::CasualtyForm;

const CLOSED_SHOWN: i64 = 30;

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/rescue", show)
        .get("/rescue/call", call)
        .post_form("/rescue/alerts", enter, show)
        .post_form("/rescue/alerts/pasted", paste, show)
        .post_form("/rescue/messages", send, show)
        .post("/rescue/messages/{id}/read", mark_read)
        .post("/rescue/messages/{id}/again", send_again::send_again)
        .merge(incident::routes())
        .merge(look_up::routes())
}

#[derive(Template)]
#[template(path = "rescue/desk.html")]
struct DeskPage<'a> {
    frame: &'a Frame,
    incidents: Vec<Incident>,
    exchanges: Vec<PriorityMessage>,
    phases: Choices,
    priorities: Choices,
    /// A form that is posted twice with it acts once.
    once: String,
}

async fn show(user: User<RescueRead>, frame: Frame) -> Reply {
    frame.show(&DeskPage {
        frame: &frame,
        incidents: Incident::list(&user.store, &user.actor, CLOSED_SHOWN).await?,
        exchanges: priority::of_centre(&user.store, &user.actor).await?,
        phases: Phase::labelled(),
        priorities: Priority::labelled(),
        once: store::new_secret(),
    })
}

#[derive(Template)]
#[template(path = "rescue/call.html")]
struct CallPage<'a> {
    frame: &'a Frame,
    phases: Choices,
    once: String,
}

async fn call(_: User<Rescue>, frame: Frame) -> Reply {
    frame.show(&CallPage {
        frame: &frame,
        phases: Phase::labelled(),
        once: store::new_secret(),
    })
}

#[derive(Deserialize, Validate)]
struct AlertForm {
    #[serde(deserialize_with = "field::optional")]
    phase: Option<Phase>,
    once: String,
}

async fn enter(
    user: User<Rescue>,
    ValidForm(form): ValidForm<AlertForm>,
    ValidForm(casualty): ValidForm<CasualtyForm>,
) -> Reply<Done> {
    let phase = form.phase.unwrap_or(Phase::Distress);
    let report = casualty.report();
    let receipt = alerts::enter(&user.store, &user.actor, &report, phase, &form.once).await?;
    Ok(Done::quietly(incident::page_of(receipt.incident)))
}

#[derive(Deserialize, Validate)]
struct PasteForm {
    text: String,
    once: String,
}

async fn paste(user: User<Rescue>, ValidForm(form): ValidForm<PasteForm>) -> Reply<Done> {
    let receipt = alerts::paste(&user.store, &user.actor, &form.text, &form.once).await?;
    Ok(Done::quietly(incident::page_of(receipt.incident)))
}

#[derive(Deserialize, Validate)]
struct MessageForm {
    ship: String,
    #[serde(deserialize_with = "field::optional")]
    priority: Option<Priority>,
    text: String,
    once: String,
}

async fn send(user: User<Rescue>, ValidForm(form): ValidForm<MessageForm>) -> Reply<Done> {
    let mut message = ShipMessage::default();
    message.text = form.text;
    message.priority = form.priority;
    let once = Some(form.once.as_str());
    priority::send_to_ship(&user.store, &user.actor, &form.ship, &message, once).await?;
    Ok(Done::to(
        "/rescue",
        "The message is being sent. Its state is shown below.",
    ))
}

async fn mark_read(user: User<Rescue>, Path(id): Path<Uuid>) -> Reply<Done> {
    let message = priority::mark_read(&user.store, &user.actor, id).await?;
    Ok(match message.incident {
        Some(incident) => Done::quietly(incident::page_of(incident)),
        None => Done::quietly("/rescue"),
    })
}
