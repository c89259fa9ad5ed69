//! Stores one reception, and acts on what it shows.

use gateway::Way;
use scheduler::trouble::Cause;
use scheduler::{State, gateways, queue};
use sqlx::PgConnection;
use store::{Error, Result, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::alarms::{Kind, Trouble};
use crate::logs::Logged;
use crate::receivers::Receiver;
use crate::sent::Sent;
use crate::{matching, misses, misuse, reference};

/// A transmission can be under way, or queued at the station, when the cancellation comes.
const AFTERGLOW: Duration = Duration::minutes(5);

/// False if it was known already.
pub(super) async fn record(
    store: &Store,
    receiver: &Receiver,
    logged: &Logged,
    sent: Option<&Sent>,
    candidates: &[&Sent],
) -> Result<bool> {
    let now = store.clock.now();
    let json = serde_json::json!(logged);
    let is_les = match sent.filter(|sent| sent.state == State::Unconfirmed) {
        Some(sent) => matches!(
            gateways::get(store, sent.gateway).await?.profile.way,
            Way::Les(_)
        ),
        None => false,
    };
    let at = logged.at.unwrap_or(now);
    let mut tx = store.pool.begin().await?;
    let is_corrupted = sent.is_some_and(|sent| matching::is_corrupted(&sent.text, logged));
    let stored = sqlx::query!(
        "insert into receptions (
             id, receiver_id, fingerprint, at, dated, logged, broadcast_id, differs, misuse,
             corrupted
         )
         values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
         on conflict do nothing",
        Uuid::now_v7(),
        receiver.id,
        digest(json.to_string()),
        at,
        logged.at.is_some(),
        json,
        sent.map(|sent| sent.id),
        sent.is_some_and(|sent| matching::differs(&sent.text, logged)),
        misuse::of(logged).filter(|_| sent.is_none()),
        is_corrupted
    )
    .execute(&mut *tx)
    .await?;
    if stored.rows_affected() == 0 {
        return Ok(false);
    }
    let heard = format!("{} heard", receiver.name);
    if let Some(sent) = sent {
        // An expectation that was given up on is looked at again.
        sqlx::query!(
            "update expectations
             set state = 'awaited'
             where broadcast_id = $1 and receiver_id = $2 and reception_id is null",
            sent.id,
            receiver.id
        )
        .execute(&mut *tx)
        .await?;
        if sent.state == State::Unconfirmed {
            let is_certain = matching::is_certain(logged, sent, candidates);
            let is_settled = if is_les {
                is_certain && adopt(&mut tx, sent, logged).await?
            } else {
                was_taken(queue::confirm(&mut tx, sent.id).await)?
            };
            note_hearing(
                &mut tx,
                sent,
                &describe_hearing(receiver, logged, is_settled),
                now,
            )
            .await?;
        }
        if is_corrupted {
            let words = format!(
                "{heard} a text at {} UTC that is not what was sent.",
                sheet::show_time(at)
            );
            misses::note(&mut tx, sent.id, Cause::Corrupted, at, &words).await?;
        }
        if let Some(stopped) = sent.cancelled_at.filter(|stopped| {
            sent.state == State::Cancelled && logged.at > Some(*stopped + AFTERGLOW)
        }) {
            let detail = format!(
                "{heard} {} at {} UTC, though it was cancelled at {}.",
                sent.title,
                sheet::show_time(at),
                sheet::show_time(stopped)
            );
            let trouble = Trouble {
                provider: receiver.provider_id,
                kind: Kind::StillOnAir,
                subject: format!("{} {}", sent.id, at.date()),
                message: Some(sent.message),
                broadcast: Some(sent.id),
                detail,
            };
            trouble.raise(&mut tx, now).await?;
        }
    } else if at > receiver.added_at {
        ring_if_in_our_name(&mut tx, receiver, logged, now).await?;
    }
    tx.commit().await?;
    Ok(true)
}

/// For a text that is none of our broadcasts.
async fn ring_if_in_our_name(
    tx: &mut PgConnection,
    receiver: &Receiver,
    logged: &Logged,
    now: OffsetDateTime,
) -> Result<()> {
    let Some(reference) = logged.text.as_deref().and_then(matching::heading_of) else {
        return Ok(());
    };
    let found = sqlx::query_file!(
        "src/intake/reception/ring_if_in_our_name.sql",
        receiver.provider_id,
        reference.series,
        reference.year,
        reference.number
    )
    .fetch_one(&mut *tx)
    .await?;
    // NAVTEX stations of other authorities relay NAVAREA warnings, as they should.
    if found.is_our_name && !found.imported && receiver.settings.network != gateway::Network::Navtex
    {
        let detail = format!(
            "{} heard {reference} at {} UTC over {}, in a form that this portal did not send.",
            receiver.name,
            sheet::show_time(logged.at.unwrap_or(now)),
            receiver.settings.way()
        );
        let trouble = Trouble {
            provider: receiver.provider_id,
            kind: Kind::NotOurs,
            subject: reference.to_string(),
            message: None,
            broadcast: None,
            detail,
        };
        trouble.raise(tx, now).await?;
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
