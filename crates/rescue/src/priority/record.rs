//! Storing a new message, with its line in the incident's log.

use egc::Priority;
use store::{Result, Signal, Store};
use uuid::Uuid;

use super::lists::get;
use super::queue::{self, Start};
use super::{PriorityMessage, ShipMessage};
use crate::chat;
use crate::log::{Change, checked_text};
use crate::vessels::Identity;

pub(super) enum Origin {
    Ship,
    Centre { author: String, start: Start },
}

pub(super) async fn insert(
    store: &Store,
    centre: Uuid,
    Identity { key: ship, label }: &Identity,
    origin: Origin,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    let text = checked_text(&message.text)?;
    let from_ship = matches!(origin, Origin::Ship);
    let priority = message.priority.unwrap_or(Priority::Urgency);
    let mut tx = store.pool.begin().await?;
    let new = Uuid::now_v7();
    let id = sqlx::query_file_scalar!(
        "src/priority/insert.sql",
        new,
        centre,
        message.incident,
        ship,
        from_ship,
        priority.name(),
        text,
        key.filter(|key| !key.is_empty()),
        store.clock.now()
    )
    .fetch_one(&mut *tx)
    .await?;
    let author = match origin {
        Origin::Ship => label.clone(),
        Origin::Centre { author, start } => {
            if id == new {
                queue::begin(&mut tx, id, &start).await?;
            }
            author
        }
    };
    match message.incident.filter(|_| id == new) {
        Some(incident) => {
            let mut change = Change::within(store, tx, incident, author).await?;
            if from_ship && !change.incident.casualty.ships().contains(ship) {
                chat::mark_answered(&mut change, ship).await?;
            }
            if from_ship && priority == Priority::Distress && change.incident.closed_at.is_none() {
                change.ring(store.clock.now()).await?;
            }
            change
                .log(
                    "message",
                    &if from_ship {
                        format!("Priority message: {text}")
                    } else {
                        format!("Priority message to {label}: {text}")
                    },
                )
                .await?;
            change.commit().await?;
        }
        None => tx.commit().await?,
    }
    store.signal(Signal::Watch(centre));
    store.signal(Signal::Ships);
    get(store, id).await
}
