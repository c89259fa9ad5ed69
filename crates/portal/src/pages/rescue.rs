//! The rescue desk: its incidents, an alert by telephone, ships' messages, and look-up.

mod incident;
mod look_up;

use rescue::priority::{self, PriorityMessage, ShipMessage};
use rescue::{Incident, Phase, alerts};

use crate::prelude::*;

const REPORTED: [&str; 9] = [
    "name",
    "mmsi",
    "imo",
    "call_sign",
    "mobile",
    "nature",
    "persons",
    "position",
    "position_at",
];

pub fn routes(routes: &mut Routes) {
    routes.get("/rescue", Right::RescueRead, show);
    routes
        .post("/rescue/alerts", Right::Rescue, enter)
        .from(show);
    routes
        .post("/rescue/messages", Right::Rescue, send)
        .from(show);
    routes.post("/rescue/messages/{id}/read", Right::Rescue, mark_read);
    incident::routes(routes);
    look_up::routes(routes);
}

fn report(visit: &Visit) -> serde_json::Value {
    REPORTED
        .iter()
        .map(|name| (*name, visit.get(name)))
        .collect()
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    page!(visit, "Rescue", "rescue/desk.html", incidents: Vec<Incident> = Incident::list(store, actor, 30).await?,
        exchanges: Vec<PriorityMessage> = priority::of_centre(store, actor).await?, once: String = store::new_secret())
}

async fn enter(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let phase = visit.optional("phase")?.unwrap_or(Phase::Distress);
    let receipt = alerts::enter(
        store,
        actor,
        &report(&visit),
        phase,
        &format!("{} {}", visit.get("once"), report(&visit)),
    )
    .await?;
    visit.done(format!("/rescue/incidents/{}", receipt.incident), "")
}

async fn send(visit: Visit) -> Reply {
    let ((store, actor), mut message) = (visit.signed_in()?, ShipMessage::default());
    (message.text, message.priority) = (visit.get("text").into(), visit.optional("priority")?);
    priority::send_to_ship(
        store,
        actor,
        visit.get("ship"),
        &message,
        Some(visit.get("once")),
    )
    .await?;
    visit.done("/rescue", "The message waits for the ship’s terminal.")
}

async fn mark_read(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let message = priority::mark_read(store, actor, visit.id()?).await?;
    visit.done(
        message.incident.map_or("/rescue".into(), |incident| {
            format!("/rescue/incidents/{incident}")
        }),
        "",
    )
}
