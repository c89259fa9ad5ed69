//! Priority messages between a centre and one ship, with sent, delivered and read states.

use accounts::{Actor, Right};
use egc::Priority;
use serde::{Deserialize, Serialize};
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

use crate::log::{Change, checked_text};
use crate::vessels::Identity;
use crate::{Incident, centres, chat, fixes, vessels};

/// An answer that names no incident is tied to an open one this near.
const EARSHOT_NM: f64 = 1000.0;

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct PriorityMessage {
    pub id: Uuid,
    pub centre: String,
    pub incident: Option<Uuid>,
    pub ship: String,
    pub ship_name: Option<String>,
    pub from_ship: bool,
    pub priority: String,
    pub text: String,
    /// `sent`, `delivered` or `read`.
    pub state: String,
    #[serde(with = "rfc3339")]
    pub sent_at: OffsetDateTime,
}

#[derive(Clone, Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ShipMessage {
    pub text: String,
    /// Urgency if left out.
    pub priority: Option<Priority>,
    /// Without it, the ship's own open incident, or else the nearest one.
    pub incident: Option<Uuid>,
}

impl ShipMessage {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    #[must_use]
    pub fn with_priority(mut self, priority: Option<Priority>) -> Self {
        self.priority = priority;
        self
    }

    #[must_use]
    pub fn about(mut self, incident: Option<Uuid>) -> Self {
        self.incident = incident;
        self
    }
}

#[derive(Default)]
struct Among<'a> {
    id: Option<Uuid>,
    ship: Option<&'a str>,
    centre: Option<Uuid>,
    incident: Option<Uuid>,
}

/// The newest hundred, and with them every one that is unread.
async fn load(store: &Store, among: Among<'_>) -> Result<Vec<PriorityMessage>> {
    let mut messages = sqlx::query_file_as!(
        PriorityMessage,
        "src/priority/load.sql",
        among.id,
        among.ship,
        among.centre,
        among.incident
    )
    .fetch_all(&store.pool)
    .await?;
    messages.sort_by_key(|message| std::cmp::Reverse(message.id));
    Ok(messages)
}

async fn get(store: &Store, id: Uuid) -> Result<PriorityMessage> {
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

pub async fn of_ship(store: &Store, actor: &Actor, ship: &str) -> Result<Vec<PriorityMessage>> {
    actor.need(Right::Network)?;
    load(
        store,
        Among {
            ship: Some(&vessels::identify(store, ship).await?.key),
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

async fn insert(
    store: &Store,
    centre: Uuid,
    Identity { key: ship, label }: &Identity,
    author: Option<String>,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    let text = checked_text(&message.text)?;
    let from_ship = author.is_none();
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
    match message.incident.filter(|_| id == new) {
        Some(incident) => {
            let mut change =
                Change::within(store, tx, incident, author.unwrap_or_else(|| label.clone()))
                    .await?;
            if from_ship && !change.incident.casualty.ships().contains(ship) {
                chat::mark_answered(&mut change, ship).await?;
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

#[tracing::instrument(skip_all)]
pub async fn send_to_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    let centre = actor.provider_for(Right::Rescue)?.id;
    let mut message = message.clone();
    if let Some(id) = message.incident {
        message.priority = message.priority.or(Some(
            Incident::get(store, actor, id).await?.phase.priority(),
        ));
    }
    insert(
        store,
        centre,
        &vessels::identify(store, ship).await?,
        Some(crate::log::signature(actor)),
        &message,
        key,
    )
    .await
}

#[tracing::instrument(skip_all)]
pub async fn send_from_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    actor.need(Right::Network)?;
    let ship = vessels::identify(store, ship).await?;
    let position = fixes::latest(store, &ship.key).await?;
    let open = sqlx::query_file!(
        "src/priority/send_from_ship.sql",
        ship.key,
        message.incident
    )
    .fetch_all(&store.pool)
    .await?;
    let incidents = Incident::load(
        &store.pool,
        &open.iter().map(|row| row.id).collect::<Vec<_>>(),
    )
    .await?;
    let remoteness = |incident: &Incident| match incident.casualty.position.zip(position) {
        _ if Some(incident.id) == message.incident => Some(-2),
        _ if open.iter().any(|row| row.id == incident.id && row.involved) => Some(-1),
        scene => scene
            .map(|(scene, position)| scene.miles_to(position))
            .filter(|miles| *miles < EARSHOT_NM)
            .map(|miles| miles as i32),
    };
    let incident = incidents
        .iter()
        .filter(|incident| remoteness(incident).is_some())
        .min_by_key(|incident| remoteness(incident));
    let last = sqlx::query_scalar!(
        "select centre_id
         from priority_messages
         where ship = $1 and not from_ship and sent_at > $2
         order by id desc
         limit 1",
        ship.key,
        store.clock.now() - time::Duration::DAY
    );
    let centre = incident
        .and_then(|incident| incident.centre_id)
        .or(last.fetch_optional(&store.pool).await?);
    let centre = centre.or(centres::responsible(
        &centres::all(store, actor.revision).await?,
        position,
        None,
    ));
    let centre = centre.ok_or_else(|| {
        Error::Conflict("No rescue centre is registered here. Send it by another way.".into())
    })?;
    insert(
        store,
        centre,
        &ship,
        None,
        &ShipMessage {
            incident: incident.map(|incident| incident.id),
            ..message.clone()
        },
        key,
    )
    .await
}

/// The ship's terminal has it, or its master has read it.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn receipt_from_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    id: Uuid,
    read: bool,
) -> Result<PriorityMessage> {
    actor.need(Right::Network)?;
    mark(
        store,
        id,
        Some(&vessels::identify(store, ship).await?.key),
        None,
        read,
    )
    .await
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn mark_read(store: &Store, actor: &Actor, id: Uuid) -> Result<PriorityMessage> {
    mark(
        store,
        id,
        None,
        Some(actor.provider_for(Right::Rescue)?.id),
        true,
    )
    .await
}

async fn mark(
    store: &Store,
    id: Uuid,
    ship: Option<&str>,
    centre: Option<Uuid>,
    read: bool,
) -> Result<PriorityMessage> {
    let centres = sqlx::query_file_scalar!(
        "src/priority/mark.sql",
        id,
        ship,
        centre,
        store.clock.now(),
        read
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("message"))?;
    for centre in centres {
        store.signal(Signal::Watch(centre));
    }
    store.signal(Signal::Ships);
    get(store, id).await
}
