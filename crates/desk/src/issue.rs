//! Issuing: the number, the message, its broadcasts and the audit entry, or none of them.

use accounts::{Actor, Right};
use futures_util::future::BoxFuture;
use scheduler::queue;
use store::{Error, Result, Signal, Store};

use crate::cancel::withdraw;
use crate::origin::{Once, Origin};
use crate::record::Record;
use crate::timeline::note;
use crate::{Message, Order, Prepared, prepare};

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
        let prepared = prepare(store, actor, order).await?.checked()?;
        if prepared.needs_approval(actor) && origin.approves.is_none() && !origin.standing {
            return Err(Error::refuse(
                NEEDS_APPROVAL,
                "request",
                "A second person must approve this. Submit it for review.",
            ));
        }
        let message = if prepared.ends.is_empty() && origin.approves.is_none() {
            let (record, message) = Record::of(actor, &prepared, origin);
            prepared.numbered(message, record.commit(store).await?)
        } else {
            insert_with_effects(store, actor, &prepared, origin).await?
        };
        queue::announce(store, &prepared.plan.broadcasts);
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
    let message = prepared.numbered(message, record.write(&mut *tx).await?);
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
