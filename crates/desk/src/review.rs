//! A second person's approval.

use accounts::{Actor, Right, audit};
use serde_json::json;
use sqlx::PgConnection;
use store::field::{one_line, validate};
use store::{Error, Result, Signal, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use crate::drafts::{self, Draft};
use crate::issue::{NEEDS_APPROVAL, issue_from, key_reused};
use crate::origin::{Origin, Reviewed};
use crate::{Fields, Message, Order, issue};

#[derive(Debug)]
pub enum Submitted {
    Issued(Box<Message>),
    /// The draft that waits for approval.
    Waiting(Uuid),
}

/// Issues the order, or leaves it for a second person if the provider wants that.
#[tracing::instrument(skip_all, fields(kind = %order.kind))]
pub async fn submit(
    store: &Store,
    actor: &Actor,
    order: &Order,
    key: Option<&str>,
) -> Result<Submitted> {
    match issue(store, actor, order, key).await {
        Err(Error::Refused(problems))
            if problems
                .iter()
                .any(|problem| problem.code == NEEDS_APPROVAL) => {}
        issued => return issued.map(|message| Submitted::Issued(message.into())),
    }
    let provider = actor.provider_for(Right::Send)?.id;
    let id = key
        .and_then(|key| Uuid::from_slice(&digest(format!("{provider}{key}"))[..16]).ok())
        .unwrap_or_else(Uuid::now_v7);
    let mut tx = store.pool.begin().await?;
    let stored = sqlx::query!(
        "insert into drafts
             (id, provider_id, author_id, fields, saved_at, for_review, idempotency_key)
         select $1, $2, $3, $4, $5, $6, $7
         where (select count(*) from drafts where provider_id = $2) < $8
         on conflict do nothing",
        id,
        provider,
        actor.user,
        json!(Fields::from(order)),
        store.clock.now(),
        json!(order),
        key,
        drafts::MOST
    )
    .execute(&mut *tx)
    .await?;
    if stored.rows_affected() == 0 {
        return asked_before(&mut tx, id, order).await;
    }
    audit::record(
        &mut tx,
        actor,
        "review.ask",
        order.kind.name(),
        &id.to_string(),
    )
    .await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(Submitted::Waiting(id))
}

/// The first answer stands, but only for the same order.
async fn asked_before(tx: &mut PgConnection, id: Uuid, order: &Order) -> Result<Submitted> {
    let is_same = sqlx::query_scalar!(
        "select for_review = $2
         from drafts
         where id = $1",
        id,
        json!(order)
    );
    match is_same.fetch_optional(tx).await? {
        None => Err(drafts::too_many()),
        Some(Some(true)) => Ok(Submitted::Waiting(id)),
        Some(Some(false)) => Err(key_reused()),
        Some(None) => Err(Error::refuse(
            "key-reused",
            "Idempotency-Key",
            "The message under this key was not approved, and is a draft again. Use a new key to \
             submit it again.",
        )),
    }
}

impl Draft {
    /// What approving it would issue now. A start that has passed while it waited means at once.
    pub fn order(&self, now: OffsetDateTime) -> Result<Order> {
        let order = self
            .for_review
            .as_deref()
            .ok_or_else(|| Error::Conflict("This draft is not waiting for approval.".into()))?;
        Ok(Order {
            start_at: order.start_at.filter(|at| *at > now),
            ..order.clone()
        })
    }

    /// The actor wrote it, or made a key of the account that did.
    pub fn is_by(&self, actor: &Actor) -> bool {
        self.author_id == Some(actor.user) || self.key_makers.contains(&actor.user)
    }
}

/// `seen` is the `saved_at` of the version that the approver has read.
#[tracing::instrument(skip_all, fields(draft_id = %id))]
pub async fn approve(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    seen: OffsetDateTime,
) -> Result<Message> {
    let draft = drafts::get(store, actor, id).await?;
    let order = draft.order(store.clock.now())?;
    if draft.is_by(actor) {
        return Err(Error::Forbidden(
            "You wrote it, or made the key that sent it. Ask a colleague to approve it.".into(),
        ));
    }
    let mut origin = Origin::keyed(
        draft.idempotency_key.as_deref(),
        draft.for_review.as_deref().unwrap_or(&order),
    )?;
    origin.approves = Some(Reviewed {
        draft: id,
        saved_at: seen,
        writer: draft.author.as_deref().unwrap_or_default(),
    });
    issue_from(store, actor, &order, &origin).await
}

#[derive(Validate)]
struct Rejection<'a> {
    #[validate(length(min = 1, max = 500), custom(function = "one_line"))]
    reason: &'a str,
}

#[tracing::instrument(skip_all, fields(draft_id = %id))]
pub async fn send_back(store: &Store, actor: &Actor, id: Uuid, reason: &str) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    drafts::get(store, actor, id)
        .await?
        .order(store.clock.now())?;
    let reason = reason.trim();
    validate(&Rejection { reason })?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update drafts set for_review = null, note = $2 where id = $1",
        id,
        format!("Sent back by {}: {reason}", actor.username)
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut tx, actor, "review.reject", &id.to_string(), reason).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}
