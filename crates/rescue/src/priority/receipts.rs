//! Marking a message as delivered or read.

use accounts::{Actor, Right};
use store::{Error, Result, Signal, Store};
use uuid::Uuid;

use super::PriorityMessage;
use super::lists::get;
use crate::vessels;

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
        Some(&vessels::numbers_of(store, ship).await?),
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
    ship: Option<&[String]>,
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
