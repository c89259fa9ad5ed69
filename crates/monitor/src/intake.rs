//! Takes a receiver's log in, and sets each message in it against what was sent.

use accounts::{Actor, Right};
use gateway::Way;
use scheduler::trouble::Cause;
use scheduler::{State, gateways, queue};
use serde::Serialize;
use sqlx::PgConnection;
use store::{Error, Result, Signal, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::alarms::{Kind, Trouble};
use crate::logs::{self, Logged};
use crate::receivers::{self, Receiver};
use crate::sent::Sent;
use crate::{matching, misses, reference};

/// How long after its end a broadcast is still known when it is heard.
const MEMORY: Duration = Duration::days(7);
/// A transmission can be under way, or queued at the station, when the cancellation comes.
const AFTERGLOW: Duration = Duration::minutes(5);

#[derive(Debug, Default, Serialize, utoipa::ToSchema)]
#[schema(as = LogIntake)]
#[non_exhaustive]
pub struct Intake {
    /// In the log.
    pub messages: usize,
    /// Not known from an earlier log.
    pub new: usize,
    /// Of the new ones, those that this provider sent.
    pub ours: usize,
    pub unreadable: usize,
}

/// What a log shows of the time in which its receiver was listening.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Listening {
    /// Only at the times of its messages.
    AsLogged,
    Now,
    /// Without a break since the last log.
    Throughout,
}

/// An empty log says that the receiver is listening now.
pub async fn take(store: &Store, actor: &Actor, receiver: &str, file: &[u8]) -> Result<Intake> {
    let receiver = receivers::find(store, actor.provider_for(Right::Listen)?.id, receiver).await?;
    take_for(
        store,
        &receiver,
        file,
        if file.is_empty() {
            Listening::Now
        } else {
            Listening::AsLogged
        },
    )
    .await
}

/// The caller has checked whose receiver it is.
pub async fn take_for(
    store: &Store,
    receiver: &Receiver,
    file: &[u8],
    listening: Listening,
) -> Result<Intake> {
    let (now, file, order) = (
        store.clock.now(),
        file.to_vec(),
        receiver.settings.date_order(),
    );
    let log = tokio::task::spawn_blocking(move || logs::read(&file, order))
        .await
        .map_err(Error::internal)??;
    let mut times: Vec<_> = log.messages.iter().filter_map(|logged| logged.at).collect();
    if let Some(at) = times.iter().find(|at| **at > now + Duration::minutes(30)) {
        let message = format!(
            "The log has a message at {} UTC, which is in the future. Set the receiver's clock to UTC, and check its order of dates.",
            sheet::show_time(*at)
        );
        return Err(Error::refuse("bad-time", "file", message));
    }
    let mut intake = Intake {
        messages: log.messages.len(),
        unreadable: log.unreadable,
        ..Intake::default()
    };
    let sent = if log.messages.is_empty() {
        vec![]
    } else {
        Sent::since(
            store,
            receiver.provider_id,
            times.iter().copied().fold(now, OffsetDateTime::min) - MEMORY,
        )
        .await?
    };
    let candidates: Vec<_> = sent
        .iter()
        .filter(|sent| sent.is_on(&receiver.settings))
        .collect();
    for logged in &log.messages {
        let found = matching::find(logged, logged.at.unwrap_or(now), &candidates);
        if record(store, receiver, logged, found, &candidates).await? {
            (intake.new, intake.ours) =
                (intake.new + 1, intake.ours + usize::from(found.is_some()));
        }
    }
    times.extend(
        (listening != Listening::AsLogged || (times.is_empty() && intake.new > 0)).then_some(now),
    );
    note_life(store, receiver, times, listening).await?;
    if intake.new > 0 {
        store.signal(Signal::Watch(receiver.provider_id));
    }
    Ok(intake)
}

async fn note_life(
    store: &Store,
    receiver: &Receiver,
    mut times: Vec<OffsetDateTime>,
    listening: Listening,
) -> Result<()> {
    times.retain(|at| *at > receiver.alive_at);
    times.push(receiver.alive_at);
    times.sort();
    for gap in times.windows(2).filter(|pair| {
        listening != Listening::Throughout && pair[1] - pair[0] > receiver.settings.quiet_after()
    }) {
        sqlx::query!(
            "insert into receiver_gaps values ($1, $2, $3) on conflict do nothing",
            receiver.id,
            gap[0],
            gap[1]
        )
        .execute(&store.pool)
        .await?;
    }
    sqlx::query!(
        "update receivers set alive_at = greatest(alive_at, least($2::timestamptz, $3)) where id = $1",
        receiver.id,
        times.last(),
        store.clock.now()
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}

/// False if it was known already.
async fn record(
    store: &Store,
    receiver: &Receiver,
    logged: &Logged,
    sent: Option<&Sent>,
    candidates: &[&Sent],
) -> Result<bool> {
    let (now, json) = (store.clock.now(), serde_json::json!(logged));
    let is_les = match sent.filter(|sent| sent.state == State::Unconfirmed) {
        Some(sent) => matches!(
            gateways::get(store, sent.gateway).await?.profile.way,
            Way::Les(_)
        ),
        None => false,
    };
    let (at, mut tx) = (logged.at.unwrap_or(now), store.pool.begin().await?);
    let is_corrupted = sent.is_some_and(|sent| matching::is_corrupted(&sent.text, logged));
    let stored = sqlx::query!(
        "insert into receptions values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) on conflict do nothing",
        Uuid::now_v7(),
        receiver.id,
        digest(json.to_string()),
        at,
        logged.at.is_some(),
        json,
        sent.map(|sent| sent.id),
        sent.is_some_and(|sent| matching::differs(&sent.text, logged)),
        matching::misuse(logged).filter(|_| sent.is_none()),
        is_corrupted
    )
    .execute(&mut *tx)
    .await?;
    if stored.rows_affected() == 0 {
        return Ok(false);
    }
    let heard = format!("{} heard", receiver.name);
    let trouble = |kind, subject: String, detail| Trouble {
        provider: receiver.provider_id,
        kind,
        subject,
        broadcast: sent.map(|sent| (sent.message, sent.id)),
        detail,
    };
    if let Some(sent) = sent {
        // An expectation that was given up on is looked at again.
        sqlx::query!("update expectations set state = 'awaited' where broadcast_id = $1 and receiver_id = $2 and reception_id is null", sent.id, receiver.id).execute(&mut *tx).await?;
        if sent.state == State::Unconfirmed {
            let is_certain = matching::is_certain(logged, sent, candidates);
            let is_settled = match is_les {
                true => is_certain && adopt(&mut tx, sent, logged).await?,
                false => was_taken(queue::confirm(&mut tx, sent.id).await)?,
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
            trouble(
                Kind::StillOnAir,
                format!("{} {}", sent.id, at.date()),
                detail,
            )
            .raise(&mut tx, now)
            .await?;
        }
    } else if let Some(reference) = logged
        .text
        .as_deref()
        .and_then(matching::heading_of)
        .filter(|_| at > receiver.added_at)
    {
        let found = sqlx::query!(
            r#"select exists(select from series where provider_id = $1 and name = $2) as "is_our_name!",
                      exists(select from messages where provider_id = $1 and series = $2 and year = $3 and number = $4 and imported) as "imported!""#,
            receiver.provider_id, reference.series, reference.year, reference.number
        ).fetch_one(&mut *tx).await?;
        // NAVTEX stations of other authorities relay NAVAREA warnings, as they should.
        if found.is_our_name
            && !found.imported
            && receiver.settings.network != gateway::Network::Navtex
        {
            let detail = format!(
                "{heard} {reference} at {} UTC over {}, in a form that this portal did not send.",
                sheet::show_time(at),
                receiver.settings.way()
            );
            trouble(Kind::NotOurs, reference.to_string(), detail)
                .raise(&mut tx, now)
                .await?;
        }
    }
    Ok(tx.commit().await.map(|()| true)?)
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
             select from events where message_id = $1 and broadcast_id = $2 and detail = $4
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
