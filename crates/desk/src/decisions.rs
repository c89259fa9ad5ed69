//! What an operator does about a broadcast that is in trouble.

use accounts::{Actor, Right};
use scheduler::queue;
use scheduler::trouble::Trouble;
use serde::Serialize;
use store::{Error, Result, Signal, Store};
use uuid::Uuid;

use crate::cancel::open_to_decision;
use crate::timeline::note;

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
    /// Through the next gateway of its route, under the same number.
    Reroute,
}

/// What came of sending broadcasts again.
#[derive(Debug, Default, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Resent {
    /// The broadcasts that are queued again.
    pub queued: usize,
    /// Why each of the others could not be.
    pub refused: Vec<String>,
}

/// Sends the message's broadcasts that are in trouble through the next gateway, or else again.
#[tracing::instrument(skip_all, fields(message_id = %message))]
pub async fn resend(store: &Store, actor: &Actor, message: Uuid) -> Result<Resent> {
    let message = open_to_decision(store, actor, message).await?;
    let troubles = Trouble::of_messages(store, &[message.id]).await?;
    resend_all(store, actor, &troubles).await
}

/// One that is refused does not hold the others back.
#[tracing::instrument(skip_all)]
pub async fn resend_all(store: &Store, actor: &Actor, troubles: &[Trouble]) -> Result<Resent> {
    let mut resent = Resent::default();
    let mut seen = std::collections::HashSet::new();
    for trouble in troubles {
        if trouble.resend_through.is_none() || !seen.insert(trouble.broadcast_id) {
            continue;
        }
        let decision = if trouble.can_be_rerouted {
            Decision::Reroute
        } else {
            Decision::SendAgain
        };
        let outcome = decide(
            store,
            actor,
            trouble.message_id,
            trouble.broadcast_id,
            decision,
        )
        .await;
        match outcome {
            Ok(()) => resent.queued += 1,
            Err(fault) if fault.is_internal() => return Err(fault),
            Err(refusal) => resent.refused.push(format!("{}: {refusal}", trouble.title)),
        }
    }
    match (resent.queued, resent.refused.is_empty()) {
        (0, true) => Err(Error::Conflict(
            "Nothing here can be sent again now. Reload the page to see the current state.".into(),
        )),
        (0, false) => Err(Error::Conflict(resent.refused.join(" "))),
        _ => Ok(resent),
    }
}

#[tracing::instrument(skip_all, fields(message_id = %message, broadcast_id = %broadcast))]
pub async fn decide(
    store: &Store,
    actor: &Actor,
    message: Uuid,
    broadcast: Uuid,
    decision: Decision<'_>,
) -> Result<()> {
    let message = open_to_decision(store, actor, message).await?;
    // An earlier copy is not among those that are shown, and can still be heard.
    sqlx::query_scalar!(
        "select id
         from broadcasts
         where id = $1 and message_id = $2 and role <> 'reserve'",
        broadcast,
        message.id
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("broadcast"))?;
    let mut tx = store.pool.begin().await?;
    let now = store.clock.now();
    let detail = match decision {
        Decision::SendAgain => {
            actor
                .provider_for(Right::Send)?
                .allows_kind(message.kind, now.date())?;
            queue::send_again(&mut tx, broadcast, now).await?;
            "queued again".into()
        }
        Decision::Reroute => {
            actor
                .provider_for(Right::Send)?
                .allows_kind(message.kind, now.date())?;
            queue::reroute(&mut tx, broadcast, now).await?;
            "queued for the next gateway".into()
        }
        Decision::Adopt(reference) => {
            queue::adopt(&mut tx, broadcast, reference.trim()).await?;
            format!(
                "the station has it under the reference {}",
                reference.trim()
            )
        }
        Decision::CancelAgain(reference) => {
            queue::cancel_again(&mut tx, broadcast, reference, now).await?;
            "cancelled again, since it is still heard".into()
        }
        Decision::GiveUp => {
            queue::give_up(&mut tx, broadcast, now).await?;
            "not on the air, and not to be sent".into()
        }
    };
    note(
        &mut tx,
        actor,
        &message,
        Some(broadcast),
        now,
        "decide",
        &detail,
    )
    .await?;
    tx.commit().await?;
    store.signal(Signal::Watch(message.provider_id));
    Ok(())
}
