//! Priority messages between a centre and one ship, with sent, delivered and read states.

use accounts::{Actor, Right};
use egc::Priority;
use serde::{Deserialize, Serialize};
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

use crate::log::{Change, checked_text};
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

#[derive(Default)]
struct Among<'a> {
    id: Option<Uuid>,
    ship: Option<&'a str>,
    centre: Option<Uuid>,
    incident: Option<Uuid>,
}

/// The newest hundred, and with them every one that is unread.
async fn load(store: &Store, among: Among<'_>) -> Result<Vec<PriorityMessage>> {
    let mut messages = sqlx::query_as!(PriorityMessage,
        r#"select m.id, p.name as centre, incident_id as incident, ship, v.name as "ship_name?", from_ship, priority, text, sent_at,
                  case when read_at is not null then 'read' when delivered_at is not null then 'delivered' else 'sent' end as "state!"
           from priority_messages m join providers p on p.id = centre_id left join vessels v using (ship)
           where m.id = $1 or ship = $2 or centre_id = $3 or incident_id = $4 order by read_at is not null, m.id desc limit 100"#,
        among.id, among.ship, among.centre, among.incident
    ).fetch_all(&store.pool).await?;
    messages.sort_by_key(|message| std::cmp::Reverse(message.id));
    Ok(messages)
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
            ship: Some(&vessels::identify(store, ship).await?.0),
            ..Among::default()
        },
    )
    .await
}

pub async fn count_unread(store: &Store, actor: &Actor) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"select count(*) as "count!" from priority_messages where centre_id = $1 and from_ship and read_at is null"#,
        actor.provider_for(Right::RescueRead)?.id
    );
    Ok(count.fetch_one(&store.pool).await?)
}

async fn insert(
    store: &Store,
    centre: Uuid,
    (ship, label): &(String, String),
    author: Option<String>,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    let (text, from_ship, priority) = (
        checked_text(&message.text)?,
        author.is_none(),
        message.priority.unwrap_or(Priority::Urgency),
    );
    let (mut tx, new) = (store.pool.begin().await?, Uuid::now_v7());
    let id = sqlx::query_scalar!(
        "insert into priority_messages values ($1, $2, $3, $4, $5, $6, $7, left($8, 200), $9::timestamptz, case when $5 then $9 end)
         on conflict (ship, from_ship, key) do update set key = excluded.key returning id",
        new, centre, message.incident, ship, from_ship, priority.name(), text, key.filter(|key| !key.is_empty()), store.clock.now()
    ).fetch_one(&mut *tx).await?;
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
    [Signal::Watch(centre), Signal::Ships]
        .into_iter()
        .for_each(|signal| store.signal(signal));
    load(
        store,
        Among {
            id: Some(id),
            ..Among::default()
        },
    )
    .await?
    .pop()
    .ok_or(Error::NotFound("message"))
}

pub async fn send_to_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    let (centre, mut message) = (actor.provider_for(Right::Rescue)?.id, message.clone());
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

pub async fn send_from_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    actor.need(Right::Network)?;
    let ship = vessels::identify(store, ship).await?;
    let position = fixes::latest(store, &ship.0).await?;
    let open = sqlx::query!(
        r#"select id, exists(select from incident_ships where incident_id = id and ship = $1)
                   or exists(select from priority_messages where incident_id = i.id and ship = $1) as "involved!"
           from incidents i where closed_at is null or id = $2"#,
        ship.0,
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
        "select centre_id from priority_messages where ship = $1 and not from_ship and sent_at > $2 order by id desc limit 1",
        ship.0,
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
        Some(&vessels::identify(store, ship).await?.0),
        None,
        read,
    )
    .await
}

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
    let centres = sqlx::query_scalar!(
        r#"update priority_messages m set delivered_at = coalesce(delivered_at, $4), read_at = coalesce(read_at, case when $5 then $4 end)
           where id = $1 and (not from_ship and ship = $2 or from_ship and (centre_id = $3 or exists(
               select from incident_centres c where c.incident_id = m.incident_id and c.centre_id = $3)))
           returning centre_id || array(select centre_id from incident_centres c where c.incident_id = m.incident_id) as "centres!""#,
        id, ship, centre, store.clock.now(), read
    ).fetch_optional(&store.pool).await?.ok_or(Error::NotFound("message"))?;
    centres
        .into_iter()
        .map(Signal::Watch)
        .chain([Signal::Ships])
        .for_each(|signal| store.signal(signal));
    load(
        store,
        Among {
            id: Some(id),
            ..Among::default()
        },
    )
    .await?
    .pop()
    .ok_or(Error::NotFound("message"))
}
