//! Distress chat between an incident's centres and the ships that the centre in charge admits.

use accounts::{Actor, Right};
use serde::Serialize;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::log::{Change, checked_text};
use crate::vessels::Identity;
use crate::{Casualty, Entry, Incident, vessels};

/// A ship that has to do with an incident.
#[derive(Debug)]
#[non_exhaustive]
pub struct Party {
    pub ship: String,
    pub name: Option<String>,
    pub in_chat: bool,
    pub answered_at: Option<OffsetDateTime>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Chat {
    pub incident: Uuid,
    pub title: String,
    /// The oldest first.
    pub lines: Vec<Entry>,
}

impl Incident {
    pub async fn ships(&self, store: &Store) -> Result<Vec<Party>> {
        let ships = sqlx::query_as!(
            Party,
            r#"select ship, name as "name?", in_chat, answered_at
               from incident_ships
               left join vessels using (ship)
               where incident_id = $1
               order by answered_at nulls first, ship"#,
            self.id
        );
        Ok(ships.fetch_all(&store.pool).await?)
    }
}

pub(crate) async fn seat(change: &mut Change<'_>, ship: &str, in_chat: bool) -> Result<()> {
    sqlx::query!(
        "insert into incident_ships (incident_id, ship, in_chat)
         values ($1, $2, $3)
         on conflict (incident_id, ship) do update
         set in_chat = $3",
        change.incident.id,
        ship,
        in_chat
    )
    .execute(&mut *change.tx)
    .await?;
    Ok(())
}

/// Not after a security alert: a chat would show on the ship's terminal.
pub(crate) async fn seat_casualty(change: &mut Change<'_>, casualty: &Casualty) -> Result<()> {
    match casualty.ships().first() {
        Some(ship) if !casualty.is_covert => seat(change, ship, true).await,
        _ => Ok(()),
    }
}

pub(crate) async fn mark_answered(change: &mut Change<'_>, ship: &str) -> Result<()> {
    sqlx::query!(
        "insert into incident_ships as s (incident_id, ship, in_chat, answered_at)
         values ($1, $2, false, $3)
         on conflict (incident_id, ship) do update
         set answered_at = coalesce(s.answered_at, $3)",
        change.incident.id,
        ship,
        change.store.clock.now()
    )
    .execute(&mut *change.tx)
    .await?;
    Ok(())
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn set_member(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    ship: &str,
    admitted: bool,
) -> Result<()> {
    actor.need(Right::Rescue)?;
    Incident::get(store, actor, id).await?;
    let Identity { key: ship, label } = vessels::identify(store, ship).await?;
    let mut change = Change::by_leader(store, actor, id).await?;
    seat(&mut change, &ship, admitted).await?;
    change
        .log(
            "member",
            &format!(
                "{label} {} the chat.",
                if admitted {
                    "admitted to"
                } else {
                    "removed from"
                }
            ),
        )
        .await?;
    change.commit().await
}

/// For a ship that answered by radio or telephone.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn note_answer(store: &Store, actor: &Actor, id: Uuid, ship: &str) -> Result<()> {
    actor.need(Right::Rescue)?;
    Incident::get(store, actor, id).await?;
    let Identity { key: ship, label } = vessels::identify(store, ship).await?;
    let mut change = Change::by_centre(store, actor, id).await?;
    mark_answered(&mut change, &ship).await?;
    change
        .log("answer", &format!("{label} has answered."))
        .await?;
    change.commit().await
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn say(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    text: &str,
    key: Option<&str>,
) -> Result<()> {
    let mut change = Change::by_centre(store, actor, id).await?;
    change.log_once("chat", &checked_text(text)?, key).await?;
    change.commit().await
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn say_as_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    id: Uuid,
    text: &str,
    key: Option<&str>,
) -> Result<()> {
    actor.need(Right::Network)?;
    let label = vessels::identify(store, ship).await?.label;
    let numbers = vessels::numbers_of(store, ship).await?;
    let mut change = Change::within(store, store.pool.begin().await?, id, label).await?;
    let seated = sqlx::query_scalar!(
        "select in_chat
         from incident_ships
         where incident_id = $1 and ship = any($2) and in_chat",
        id,
        &numbers
    );
    seated
        .fetch_optional(&mut *change.tx)
        .await?
        .ok_or(Error::NotFound("chat for this ship"))?;
    change.incident.need_open()?;
    change.log_once("chat", &checked_text(text)?, key).await?;
    change.commit().await
}

/// The open chats that a ship is in, each with its latest 500 lines.
pub async fn of_ship(store: &Store, actor: &Actor, ship: &str) -> Result<Vec<Chat>> {
    actor.need(Right::Network)?;
    let numbers = vessels::numbers_of(store, ship).await?;
    let ids = sqlx::query_scalar!(
        "select id
         from incident_ships
         join incidents on id = incident_id
         where ship = any($1) and in_chat and closed_at is null",
        &numbers
    );
    let mut chats = Vec::new();
    for incident in Incident::load(&store.pool, &ids.fetch_all(&store.pool).await?).await? {
        let mut lines: Vec<_> = incident
            .log(store)
            .await?
            .into_iter()
            .filter(|entry| entry.kind == "chat")
            .collect();
        chats.push(Chat {
            incident: incident.id,
            title: incident.title(),
            lines: lines.split_off(lines.len().saturating_sub(500)),
        });
    }
    Ok(chats)
}
