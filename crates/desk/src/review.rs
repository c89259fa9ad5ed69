//! A second person's approval.

use accounts::{Actor, Right, audit};
use serde_json::json;
use store::field::Checks;
use store::{Error, Result, Signal, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::drafts::{self, Draft};
use crate::issue::{NEEDS_APPROVAL, Origin, issue_from};
use crate::{Fields, Message, Order, issue};

#[derive(Debug)]
pub enum Submitted {
    Issued(Box<Message>),
    /// The draft that waits for approval.
    Waiting(Uuid),
}

/// Issues the order, or leaves it for a second person if the provider wants that.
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
    sqlx::query!(
        "insert into drafts (id, provider_id, author_id, fields, saved_at, for_review, idempotency_key)
         values ($1, $2, $3, $4, $5, $6, $7) on conflict do nothing",
        id,
        provider,
        actor.user,
        json!(Fields::from(order)),
        store.clock.now(),
        json!(order),
        key
    )
    .execute(&mut *tx)
    .await?;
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

    pub fn is_by(&self, actor: &Actor) -> bool {
        self.author_id == Some(actor.user)
    }
}

/// `seen` is the `saved_at` of the version that the approver has read.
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
            "A second person must approve it. Ask a colleague.".into(),
        ));
    }
    let origin = Origin::keyed(
        draft.idempotency_key.as_deref(),
        draft.for_review.as_deref().unwrap_or(&order),
    )?;
    issue_from(
        store,
        actor,
        &order,
        &Origin {
            approves: Some((id, seen, draft.author.as_deref().unwrap_or_default())),
            ..origin
        },
    )
    .await
}

pub async fn send_back(store: &Store, actor: &Actor, id: Uuid, reason: &str) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    drafts::get(store, actor, id)
        .await?
        .order(store.clock.now())?;
    let mut checks = Checks::default();
    let reason = checks.line("reason", reason, 500);
    checks.finish()?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update drafts set for_review = null, note = $2 where id = $1",
        id,
        format!("Sent back by {}: {reason}", actor.username)
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut tx, actor, "review.reject", &id.to_string(), &reason).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}
