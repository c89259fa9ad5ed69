//! A reception settles a broadcast that its gateway never confirmed.

use std::collections::HashSet;

use gateway::Way;
use scheduler::{State, gateways, queue};
use sqlx::PgConnection;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::reception::Reception;
use crate::logs::Logged;
use crate::receivers::Receiver;
use crate::reference;
use crate::sent::Sent;

/// The land earth stations among the gateways of these unconfirmed broadcasts.
pub(super) async fn stations(store: &Store, receptions: &[Reception]) -> Result<HashSet<Uuid>> {
    let asked: HashSet<Uuid> = receptions
        .iter()
        .filter_map(|reception| reception.ours.as_ref())
        .filter(|ours| ours.sent.state == State::Unconfirmed)
        .map(|ours| ours.sent.gateway)
        .collect();
    let mut stations = HashSet::new();
    for id in asked {
        if matches!(gateways::get(store, id).await?.profile.way, Way::Les(_)) {
            stations.insert(id);
        }
    }
    Ok(stations)
}

pub(super) async fn settle(
    tx: &mut PgConnection,
    receiver: &Receiver,
    receptions: &[&Reception],
    stations: &HashSet<Uuid>,
    now: OffsetDateTime,
) -> Result<()> {
    let mut settled = HashSet::new();
    let mut tried = HashSet::new();
    for Reception { logged, ours, .. } in receptions {
        let Some(ours) = ours else {
            continue;
        };
        let sent = &ours.sent;
        if sent.state != State::Unconfirmed || settled.contains(&sent.id) {
            continue;
        }
        // A repeat shows nothing new.
        if !tried.insert((
            sent.id,
            &logged.reference,
            &logged.sequence,
            ours.is_certain,
        )) {
            continue;
        }
        let is_settled = if stations.contains(&sent.gateway) {
            ours.is_certain && adopt(tx, sent, logged).await?
        } else {
            was_taken(queue::confirm(tx, sent.id).await)?
        };
        if is_settled {
            settled.insert(sent.id);
        }
        let detail = describe_hearing(receiver, logged, is_settled);
        note_hearing(tx, sent, &detail, now).await?;
    }
    Ok(())
}

/// False if the reception shows no reference that can be used.
async fn adopt(tx: &mut PgConnection, sent: &Sent, logged: &Logged) -> Result<bool> {
    match reference::heard_under(tx, sent.id, sent.gateway, logged).await? {
        Some(reference) => was_taken(queue::adopt(tx, sent.id, &reference).await),
        None => Ok(false),
    }
}

/// The broadcast may have moved on meanwhile, which is no fault of the log's.
fn was_taken(decision: Result<()>) -> Result<bool> {
    match decision {
        Err(fault @ Error::Database(_)) => Err(fault),
        decision => Ok(decision.is_ok()),
    }
}

fn describe_hearing(receiver: &Receiver, logged: &Logged, is_settled: bool) -> String {
    let number = match (&logged.reference, &logged.sequence) {
        (Some(reference), _) => format!(" with the reference {reference}"),
        (None, Some(sequence)) => format!(" as message {sequence}"),
        (None, None) => String::new(),
    };
    let advice = if is_settled {
        ""
    } else {
        " To stop it, the station's own reference is needed. Ask the station."
    };
    format!("{} heard it{number}.{advice}", receiver.name)
}

/// In the message's timeline, and not again for each repeat.
async fn note_hearing(
    tx: &mut PgConnection,
    sent: &Sent,
    detail: &str,
    now: OffsetDateTime,
) -> Result<()> {
    sqlx::query!(
        "insert into events (message_id, broadcast_id, at, kind, detail)
         select $1, $2, $3, 'heard', $4
         where not exists (
             select
             from events
             where message_id = $1 and broadcast_id = $2 and detail = $4
         )",
        sent.message,
        sent.id,
        now,
        detail
    )
    .execute(tx)
    .await?;
    Ok(())
}
