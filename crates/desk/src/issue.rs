//! Issuing: the number, the message, its broadcasts and the audit entry, or none of them.

use accounts::{Actor, Right};
use egc::{Priority, has_error};
use futures_util::future::BoxFuture;
use scheduler::queue;
use store::{Error, Result, Signal, Store};

use crate::cancel::withdraw;
use crate::origin::{Once, Origin};
use crate::prepare::check_and_plan;
use crate::record::Record;
use crate::timeline::note;
use crate::{Message, Order, Prepared};

pub(crate) const NEEDS_APPROVAL: &str = "needs-approval";

/// With a key, the same order is issued only once, however often it is asked for. Where the
/// provider wants a second person's approval this refuses, and `submit` asks for it.
#[tracing::instrument(skip_all, fields(kind = %order.kind))]
pub async fn issue(
    store: &Store,
    actor: &Actor,
    order: &Order,
    key: Option<&str>,
) -> Result<Message> {
    issue_from(store, actor, order, &Origin::keyed(key, order)?).await
}

pub(crate) fn issue_from<'a>(
    store: &'a Store,
    actor: &'a Actor,
    order: &'a Order,
    origin: &'a Origin<'a>,
) -> BoxFuture<'a, Result<Message>> {
    // Without the box, every crate that awaits it compiles it again.
    Box::pin(issue_once(store, actor, order, origin))
}

async fn issue_once(
    store: &Store,
    actor: &Actor,
    order: &Order,
    origin: &Origin<'_>,
) -> Result<Message> {
    let provider = actor.provider_for(Right::Send)?.id;
    let attempt = async {
        let message = check_and_store(store, actor, order, origin).await?;
        store.signal(Signal::Watch(provider));
        Ok(message)
    };
    // A repeated request fails on its key, or because time has moved on. Either way the first
    // answer stands.
    match (attempt.await, &origin.once) {
        (Err(fault), Some(Once { key, order_hash })) => {
            let first = sqlx::query!(
                "select id, order_hash
                 from messages
                 where provider_id = $1 and idempotency_key = $2",
                provider,
                key
            );
            match first.fetch_optional(&store.pool).await? {
                Some(first) if first.order_hash.as_ref() == Some(order_hash) => {
                    Message::load(store, &[first.id]).await?.pop().ok_or(fault)
                }
                Some(_) => Err(key_reused()),
                None => Err(fault),
            }
        }
        (outcome, _) => outcome,
    }
}

async fn check_and_store(
    store: &Store,
    actor: &Actor,
    order: &Order,
    origin: &Origin<'_>,
) -> Result<Message> {
    let provider = actor.provider_for(Right::Send)?.id;
    let mut prepared = check_and_plan(store, actor, order, store.clock.now()).await?;
    let is_approved = origin.approves.is_some() || origin.standing;
    let lacks_approval = prepared.needs_approval(actor) && !is_approved;
    let has_effects = !prepared.ends.is_empty() || origin.approves.is_some();
    let is_usual = !has_error(&prepared.problems)
        && !lacks_approval
        && !has_effects
        && prepared.priority() != Priority::Distress;
    // Few messages have a twin, so only those are stored at a second attempt, with the advice.
    if is_usual {
        let (record, message) = Record::of(actor, &prepared, origin);
        if let Some(stored) = record.unless_twin().commit(store).await? {
            return Ok(prepared.numbered(message, stored.number));
        }
    }
    prepared.advise_on_twins(store, provider).await?;
    let prepared = prepared.checked()?;
    if lacks_approval {
        return Err(Error::refuse(
            NEEDS_APPROVAL,
            "request",
            "A second person must approve this. Submit it for review.",
        ));
    }
    if has_effects {
        let message = insert_with_effects(store, actor, &prepared, origin).await?;
        queue::announce(store, &prepared.plan.broadcasts);
        return Ok(message);
    }
    let (record, message) = Record::of(actor, &prepared, origin);
    let stored = record
        .commit(store)
        .await?
        .ok_or(sqlx::Error::RowNotFound)?;
    Ok(prepared.numbered(message, stored.number))
}

pub(crate) fn key_reused() -> Error {
    Error::refuse(
        "key-reused",
        "Idempotency-Key",
        "This key was used for a different message. Use a new key for each.",
    )
}

async fn insert_with_effects(
    store: &Store,
    actor: &Actor,
    prepared: &Prepared,
    origin: &Origin<'_>,
) -> Result<Message> {
    let ids: Vec<_> = prepared.ends.iter().map(|ended| ended.id).collect();
    let ended = Message::load(store, &ids).await?;
    let mut tx = store.pool.begin().await?;
    let mut signals = Vec::new();
    // Rows first and the audit chain last, in the order that a plain cancellation locks them.
    sqlx::query!(
        "select id
         from messages
         where id = any($1)
         order by id for no key update",
        &ids
    )
    .fetch_all(&mut *tx)
    .await?;
    if let Some(reviewed) = &origin.approves {
        let taken = sqlx::query!(
            "delete from drafts
             where id = $1 and saved_at = $2 and for_review is not null",
            reviewed.draft,
            reviewed.saved_at
        )
        .execute(&mut *tx)
        .await?;
        if taken.rows_affected() == 0 {
            return Err(Error::Conflict(
                "Someone has changed, returned or approved this draft since you opened it. Open it \
                 again."
                    .into(),
            ));
        }
    }
    let (record, message) = Record::of(actor, prepared, origin);
    let stored = record
        .write(&mut *tx)
        .await?
        .ok_or(sqlx::Error::RowNotFound)?;
    let message = prepared.numbered(message, stored.number);
    if let Some(reviewed) = &origin.approves {
        let detail = format!("approved, as {} wrote it", reviewed.writer);
        note(
            &mut tx,
            actor,
            &message,
            None,
            prepared.now,
            "approve",
            &detail,
        )
        .await?;
    }
    crate::replacement::record(&mut tx, message.id, &prepared.ends).await?;
    let why = format!(" by {}", message.title());
    for (old, planned) in ended.iter().zip(&prepared.ends) {
        let at = planned
            .at
            .map_or(message.start_at, |at| at.max(message.start_at));
        if old.cancel_at.is_none_or(|end| end > at) {
            signals.extend(withdraw(store, &mut tx, actor, old, at, prepared.now, &why).await?);
        }
    }
    sqlx::query!(
        "delete from drafts
         where id = any($1) and provider_id = $2 and for_review is null",
        &ids,
        message.provider_id
    )
    .execute(&mut *tx)
    .await?;
    tx.commit().await?;
    for signal in signals {
        store.signal(signal);
    }
    Ok(message)
}

/// Whether a message has been issued under this key.
pub async fn was_issued(store: &Store, actor: &Actor, key: &str) -> Result<bool> {
    let found = sqlx::query_scalar!(
        "select id
         from messages
         where provider_id = $1 and idempotency_key = $2",
        actor.provider_for(Right::Send)?.id,
        key
    );
    Ok(found.fetch_optional(&store.pool).await?.is_some())
}
