//! Issuing: the number, the message, its broadcasts and the audit entry, or none of them.

use accounts::{Actor, Right};
use scheduler::queue;
use serde_json::json;

use store::{Error, Result, Signal, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::cancel::{note, withdraw};
use crate::record::Record;
use crate::{Message, Order, Prepared, prepare};

/// Where a message comes from, if not straight from its sender.
#[derive(Default)]
pub(crate) struct Origin<'a> {
    pub once: Option<(&'a str, Vec<u8>)>,
    /// The draft that a second person is approving, as it was when saved, and who wrote it.
    pub approves: Option<(Uuid, OffsetDateTime, &'a str)>,
    /// A manager's standing order needs no approval.
    pub standing: bool,
    /// Its number and year, and when its office first issued it.
    pub imported: Option<(i32, i32, OffsetDateTime)>,
}

impl<'a> Origin<'a> {
    pub fn keyed(key: Option<&'a str>, order: &Order) -> Result<Self> {
        if key.is_some_and(|key| key.is_empty() || key.len() > 200) {
            return Err(Error::refuse(
                "bad-value",
                "Idempotency-Key",
                "An idempotency key has 1 to 200 characters.",
            ));
        }
        Ok(Self {
            once: key.map(|key| (key, digest(json!(order).to_string()))),
            ..Self::default()
        })
    }
}

pub(crate) const NEEDS_APPROVAL: &str = "needs-approval";

/// With a key, the same order is issued only once, however often it is asked for. Where the provider wants a second
/// person's approval this refuses, and `submit` asks for it.
pub async fn issue(
    store: &Store,
    actor: &Actor,
    order: &Order,
    key: Option<&str>,
) -> Result<Message> {
    issue_from(store, actor, order, &Origin::keyed(key, order)?).await
}

pub(crate) async fn issue_from(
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
    // A repeated request fails on its key, or because time has moved on. Either way the first answer stands.
    match (attempt.await, &origin.once) {
        (Err(fault), Some((key, hash))) => {
            let first = sqlx::query!(
                "select id, order_hash from messages where provider_id = $1 and idempotency_key = $2",
                provider,
                key
            );
            match first.fetch_optional(&store.pool).await? {
                Some(first) if first.order_hash.as_ref() == Some(hash) => {
                    Message::load(store, &[first.id]).await?.pop().ok_or(fault)
                }
                Some(_) => Err(Error::refuse(
                    "key-reused",
                    "Idempotency-Key",
                    "This key was used for a different message. Use a new key for each.",
                )),
                None => Err(fault),
            }
        }
        (outcome, _) => outcome,
    }
}

async fn insert_with_effects(
    store: &Store,
    actor: &Actor,
    prepared: &Prepared,
    origin: &Origin<'_>,
) -> Result<Message> {
    let ids: Vec<_> = prepared.ends.iter().map(|ended| ended.id).collect();
    let ended = Message::load(store, &ids).await?;
    let (mut tx, mut signals) = (store.pool.begin().await?, Vec::new());
    // Rows first and the audit chain last, in the order that a plain cancellation locks them.
    sqlx::query!(
        "select id from messages where id = any($1) order by id for no key update",
        &ids
    )
    .fetch_all(&mut *tx)
    .await?;
    if let Some((draft, saved_at, _)) = origin.approves {
        let taken = sqlx::query!(
            "delete from drafts where id = $1 and saved_at = $2 and for_review is not null",
            draft,
            saved_at
        )
        .execute(&mut *tx)
        .await?;
        if taken.rows_affected() == 0 {
            return Err(Error::Conflict(
                "The draft has been changed, returned or approved meanwhile. Look at it again."
                    .into(),
            ));
        }
    }
    let (record, message) = Record::of(actor, prepared, origin);
    let message = prepared.numbered(message, record.write(&mut *tx).await?);
    if let Some((.., writer)) = origin.approves {
        note(
            &mut tx,
            actor,
            &message,
            None,
            prepared.now,
            "approve",
            &format!("approved, as {writer} wrote it"),
        )
        .await?;
    }
    crate::replacement::record(&mut tx, message.id, &ids).await?;
    let why = format!(" by {}", message.title());
    for old in ended
        .iter()
        .filter(|old| old.cancel_at.is_none_or(|at| at > message.start_at))
    {
        signals.extend(
            withdraw(
                store,
                &mut tx,
                actor,
                old,
                message.start_at,
                prepared.now,
                &why,
            )
            .await?,
        );
    }
    sqlx::query!(
        "delete from drafts where id = any($1) and provider_id = $2 and for_review is null",
        &ids,
        message.provider_id
    )
    .execute(&mut *tx)
    .await?;
    tx.commit().await?;
    signals.into_iter().for_each(|signal| store.signal(signal));
    Ok(message)
}

/// Whether a message has been issued under this key.
pub async fn was_issued(store: &Store, actor: &Actor, key: &str) -> Result<bool> {
    let found = sqlx::query_scalar!(
        "select id from messages where provider_id = $1 and idempotency_key = $2",
        actor.provider_for(Right::Send)?.id,
        key
    );
    Ok(found.fetch_optional(&store.pool).await?.is_some())
}
