//! What an operator does about a broadcast that failed, is held or is unconfirmed.

use accounts::{Actor, Right};
use scheduler::queue;
use store::{Error, Result, Signal, Store};
use uuid::Uuid;

use crate::cancel::{note, open_to_decision};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Decision<'a> {
    SendAgain,
    /// The station has it under this reference.
    Adopt(&'a str),
    /// It is known not to be on the air, and is not to go.
    GiveUp,
    /// It is still heard after its cancellation, perhaps under this other reference.
    CancelAgain(Option<&'a str>),
}

pub async fn decide(
    store: &Store,
    actor: &Actor,
    message: Uuid,
    broadcast: Uuid,
    decision: Decision<'_>,
) -> Result<()> {
    let message = open_to_decision(store, actor, message).await?;
    message.broadcasts.iter().find(|one| one.id == broadcast).ok_or(Error::NotFound("broadcast"))?;
    let (mut tx, now) = (store.pool.begin().await?, store.clock.now());
    let detail = match decision {
        Decision::SendAgain => {
            actor.provider_for(Right::Send)?.allows_kind(message.kind, now.date())?;
            queue::send_again(&mut tx, broadcast, now).await.map(|()| "queued again".into())
        }
        Decision::Adopt(reference) => queue::adopt(&mut tx, broadcast, reference.trim())
            .await
            .map(|()| format!("the station holds it as {}", reference.trim())),
        Decision::CancelAgain(reference) => queue::cancel_again(&mut tx, broadcast, reference, now)
            .await
            .map(|()| "cancelled again, since it is still heard".into()),
        Decision::GiveUp => {
            queue::give_up(&mut tx, broadcast, now).await.map(|()| "not on the air, and not to be sent".into())
        }
    };
    note(&mut tx, actor, &message, Some(broadcast), now, "decide", &detail?).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(message.provider_id));
    Ok(())
}
