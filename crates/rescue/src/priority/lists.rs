//! The messages of a centre, an incident or a ship.

use accounts::{Actor, Right};
use store::{Error, Result, Store};
use time::Duration;
use uuid::Uuid;

use super::delivery::Facts;
use super::life::Stage;
use super::{Delivery, PriorityMessage};
use crate::{Incident, vessels};

/// A refused message is never delivered, and would otherwise stay in its centre's list for ever.
const UNDELIVERED_SHOWN: Duration = Duration::days(30);

#[derive(Default)]
struct Among<'a> {
    id: Option<Uuid>,
    ship: Option<&'a [String]>,
    centre: Option<Uuid>,
    incident: Option<Uuid>,
}

async fn load(store: &Store, among: Among<'_>) -> Result<Vec<PriorityMessage>> {
    let rows = sqlx::query_file!(
        "src/priority/load.sql",
        among.id,
        among.ship,
        among.centre,
        among.incident,
        store.clock.now() - UNDELIVERED_SHOWN
    );
    let mut messages = Vec::new();
    for row in rows.fetch_all(&store.pool).await? {
        let facts = Facts {
            stage: row.stage,
            is_received: row.state != "sent",
            mobile: row.mobile.unwrap_or_default(),
            station: row.station.unwrap_or_default(),
            reference: row.reference.unwrap_or_default(),
            words: row.words.unwrap_or_default(),
        };
        let is_changed = |sent: &String| !sent.eq_ignore_ascii_case(&row.text);
        let sent_as = row.sent_as.filter(is_changed);
        messages.push(PriorityMessage {
            id: row.id,
            centre: row.centre,
            incident: row.incident,
            ship: row.ship,
            ship_name: row.ship_name,
            from_ship: row.from_ship,
            priority: row.priority,
            text: row.text,
            state: row.state,
            sent_at: row.sent_at,
            delivery: (!row.from_ship).then(|| Delivery {
                sent_as,
                ..facts.told()
            }),
        });
    }
    messages.sort_by_key(|message| std::cmp::Reverse(message.id));
    Ok(messages)
}

pub(super) async fn get(store: &Store, id: Uuid) -> Result<PriorityMessage> {
    let among = Among {
        id: Some(id),
        ..Among::default()
    };
    load(store, among)
        .await?
        .pop()
        .ok_or(Error::NotFound("message"))
}

pub async fn of_centre(store: &Store, actor: &Actor) -> Result<Vec<PriorityMessage>> {
    load(
        store,
        Among {
            centre: Some(actor.provider_for(Right::RescueRead)?.id),
            ..Among::default()
        },
    )
    .await
}

pub async fn of_incident(store: &Store, incident: &Incident) -> Result<Vec<PriorityMessage>> {
    load(
        store,
        Among {
            incident: Some(incident.id),
            ..Among::default()
        },
    )
    .await
}

/// Without those that a station has or is about to get, which the ship would get twice.
pub async fn of_ship(store: &Store, actor: &Actor, ship: &str) -> Result<Vec<PriorityMessage>> {
    actor.need(Right::Network)?;
    load(
        store,
        Among {
            ship: Some(&vessels::numbers_of(store, ship).await?),
            ..Among::default()
        },
    )
    .await
}

pub async fn count_unread(store: &Store, actor: &Actor) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"select count(*) as "count!"
           from priority_messages
           where centre_id = $1 and from_ship and read_at is null"#,
        actor.provider_for(Right::RescueRead)?.id
    );
    Ok(count.fetch_one(&store.pool).await?)
}
