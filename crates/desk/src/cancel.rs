//! Taking a message off the air.

use accounts::{Actor, Right, Standing, providers};
use scheduler::queue;
use sqlx::PgConnection;
use store::{Error, Result, Signal, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::Message;
use crate::follow_up::draft_cancellation;
use crate::replacement::{self, Moved};
use crate::timeline::note;

/// Takes a message off the air, now or then. Asking twice does no harm.
#[tracing::instrument(skip_all, fields(message_id = %id))]
pub async fn cancel(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    at: Option<OffsetDateTime>,
) -> Result<Message> {
    let message = open_to_decision(store, actor, id).await?;
    let now = store.clock.now();
    if at.is_some_and(|at| now - at > Duration::minutes(10) || at - now > Duration::days(3660)) {
        return Err(Error::refuse(
            "bad-time",
            "at",
            "Give a time in UTC within the next ten years, or none to cancel now.",
        ));
    }
    let mut tx = store.pool.begin().await?;
    let at = at.map_or(now, |at| at.max(now).to_offset(time::UtcOffset::UTC));
    // Kept apart from the end that a replacement gives it, which can be taken back.
    sqlx::query!(
        "update messages
         set withdrawn_at = $2
         where id = $1 and (cancel_at is null or cancel_at > $3)",
        id,
        at,
        now
    )
    .execute(&mut *tx)
    .await?;
    let signals = withdraw(store, &mut tx, actor, &message, at, now, "").await?;
    if !signals.is_empty()
        && !message.has_ended
        && message.is_numbered_warning()
        && (message.start_at <= now || message.start_at < at)
    {
        draft_cancellation(&mut tx, &message, Some(at).filter(|at| *at > now), now).await?;
    }
    tx.commit().await?;
    for signal in signals {
        store.signal(signal);
    }
    Message::get(store, actor, id).await
}

/// A message that the actor may cancel or decide on. An administrator may, for a provider that no
/// longer can.
pub(crate) async fn open_to_decision(store: &Store, actor: &Actor, id: Uuid) -> Result<Message> {
    if !actor.may(Right::Administer) {
        actor.need(Right::Send)?;
    }
    let message = Message::get(store, actor, id).await?;
    if actor.may(Right::Administer)
        && providers::get(store, message.provider_id).await?.standing == Standing::Active
    {
        return Err(Error::Forbidden(
            "This provider is active, so only its own staff can cancel its messages.".into(),
        ));
    }
    Ok(message)
}

/// Returns the signals to give after the commit.
pub(crate) async fn withdraw(
    store: &Store,
    tx: &mut PgConnection,
    actor: &Actor,
    message: &Message,
    at: OffsetDateTime,
    now: OffsetDateTime,
    why: &str,
) -> Result<Vec<Signal>> {
    let before = sqlx::query!(
        "select cancel_at, expires_at
         from messages
         where id = $1 for no key update",
        message.id
    )
    .fetch_one(&mut *tx)
    .await?;
    if before.cancel_at.is_some_and(|set| set <= now || set == at) {
        return Ok(vec![]);
    }
    if let Some(end) = before.expires_at.filter(|end| *end < at) {
        let message = format!(
            "It was issued to end at {} UTC, and cannot be extended. Give an earlier time, or \
             issue it again.",
            sheet::show_time(end)
        );
        return Err(Error::refuse("bad-time", "at", message));
    }
    let detail = if at > now {
        format!("set to be cancelled at {} UTC{why}", sheet::show_time(at))
    } else {
        format!("cancelled{why}")
    };
    sqlx::query!(
        "update messages set cancel_at = $2 where id = $1",
        message.id,
        at
    )
    .execute(&mut *tx)
    .await?;
    let gateways = queue::cancel(tx, message.id, at, now).await?;
    let moved = replacement::settle(tx, message.id, now).await?;
    note(tx, actor, message, None, now, "cancel", &detail).await?;
    for moved in moved {
        note_moved_end(store, tx, actor, &moved, message, now).await?;
    }
    Ok(gateways
        .into_iter()
        .map(Signal::Due)
        .chain([Signal::Watch(message.provider_id)])
        .collect())
}

async fn note_moved_end(
    store: &Store,
    tx: &mut PgConnection,
    actor: &Actor,
    moved: &Moved,
    replacement: &Message,
    now: OffsetDateTime,
) -> Result<()> {
    let replaced = Message::load(store, &[moved.id])
        .await?
        .pop()
        .ok_or(Error::NotFound("message"))?;
    let until = moved
        .ends_at
        .map(|at| format!(" until {} UTC", sheet::show_time(at)))
        .unwrap_or_default();
    let detail = format!(
        "in force{until}, after the cancellation of {} was set",
        replacement.title()
    );
    note(tx, actor, &replaced, None, now, "keep", &detail).await?;
    if moved.is_untold && replaced.is_numbered_warning() {
        draft_cancellation(tx, &replaced, moved.ends_at, now).await?;
    }
    Ok(())
}

/// Stops the repeats of a warning that stays in force, as when Notices to Mariners have taken it
/// over.
#[tracing::instrument(skip_all, fields(message_id = %id))]
pub async fn leave_the_air(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let message = open_to_decision(store, actor, id).await?;
    let now = store.clock.now();

    let mut tx = store.pool.begin().await?;
    let gateways = queue::cancel(&mut tx, id, now, now).await?;
    note(
        &mut tx,
        actor,
        &message,
        None,
        now,
        "silence",
        "taken off the air, and left in force",
    )
    .await?;
    tx.commit().await?;
    for gateway in gateways {
        store.signal(Signal::Due(gateway));
    }
    Ok(())
}

/// Cancels a rescue message now, whichever centre sent it. The caller has checked that the actor
/// leads its incident.
#[tracing::instrument(skip_all, fields(message_id = %message.id))]
pub async fn cancel_for_centre(
    store: &Store,
    actor: &Actor,
    message: &Message,
    why: &str,
) -> Result<()> {
    actor.need(Right::Rescue)?;
    let mut tx = store.pool.begin().await?;
    let now = store.clock.now();

    let signals = withdraw(store, &mut tx, actor, message, now, now, why).await?;
    tx.commit().await?;
    for signal in signals {
        store.signal(signal);
    }
    Ok(())
}
