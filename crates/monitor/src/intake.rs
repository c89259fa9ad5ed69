//! Takes a receiver's log in, and sets each message in it against what was sent.

mod alarming;
mod reception;
mod resubmitted;
mod settling;

use accounts::{Actor, Right};
use serde::Serialize;
use store::{Error, Result, Signal, Store};
use time::{Duration, OffsetDateTime};

use crate::logs;
use crate::receivers::{self, Receiver};
use crate::sent::Sent;
use reception::Reception;

/// How long after its end a broadcast is still known when it is heard.
const MEMORY: Duration = Duration::days(7);
/// Receptions in one transaction, for which their broadcasts stay locked.
const AT_ONCE: usize = 1000;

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
    /// Of the new ones, other providers' that are miscoded or were submitted again.
    pub flagged: usize,
    /// Sentences with a wrong checksum or a form that is not known, and broken JSON.
    pub unreadable: usize,
    /// Lines that belong to no message.
    pub left_out: usize,
    /// The beginnings of the first five of those.
    pub first_left_out: Vec<String>,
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
#[tracing::instrument(skip_all)]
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
#[tracing::instrument(skip_all)]
pub async fn take_for(
    store: &Store,
    receiver: &Receiver,
    file: &[u8],
    listening: Listening,
) -> Result<Intake> {
    let now = store.clock.now();
    let file = file.to_vec();
    let order = receiver.settings.date_order();
    let log = tokio::task::spawn_blocking(move || logs::read(&file, order))
        .await
        .map_err(Error::caused_by)??;
    let mut times: Vec<_> = log.messages.iter().filter_map(|logged| logged.at).collect();
    if let Some(at) = times.iter().find(|at| **at > now + Duration::minutes(30)) {
        let message = format!(
            "The log has a message at {} UTC, which is in the future. Set the receiver's clock to \
             UTC, and check its date format.",
            sheet::show_time(*at)
        );
        return Err(Error::refuse("bad-time", "file", message));
    }
    let mut intake = Intake {
        messages: log.messages.len(),
        unreadable: log.unreadable,
        left_out: log.left_out,
        first_left_out: log.first_left_out,
        ..Intake::default()
    };
    let mut sent = if log.messages.is_empty() {
        vec![]
    } else {
        Sent::since(
            store,
            receiver.provider_id,
            times.iter().copied().fold(now, OffsetDateTime::min) - MEMORY,
        )
        .await?
    };
    sent.retain(|sent| sent.is_on(&receiver.settings));
    let judge = move || Reception::judge_all(log.messages, sent, now);
    let mut receptions = tokio::task::spawn_blocking(judge)
        .await
        .map_err(Error::caused_by)?;
    resubmitted::flag(store, receiver, &mut receptions).await?;
    for some in receptions.chunks(AT_ONCE) {
        for new in reception::record(store, receiver, some).await? {
            intake.new += 1;
            intake.ours += usize::from(new.ours.is_some());
            intake.flagged += usize::from(new.misuse.is_some());
        }
    }
    if listening != Listening::AsLogged || (times.is_empty() && intake.new > 0) {
        times.push(now);
    }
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
    let is_gap = |pair: &&[OffsetDateTime]| {
        listening != Listening::Throughout && pair[1] - pair[0] > receiver.settings.quiet_after()
    };
    let gaps = times.windows(2).filter(is_gap);
    let (starts, ends): (Vec<_>, Vec<_>) = gaps.map(|gap| (gap[0], gap[1])).unzip();
    if !starts.is_empty() {
        sqlx::query!(
            "insert into receiver_gaps (receiver_id, starts_at, ends_at)
             select $1, starts_at, ends_at
             from unnest($2::timestamptz[], $3::timestamptz[]) gap (starts_at, ends_at)
             on conflict do nothing",
            receiver.id,
            &starts,
            &ends
        )
        .execute(&store.pool)
        .await?;
    }
    sqlx::query!(
        "update receivers
         set alive_at = greatest(alive_at, least($2::timestamptz, $3))
         where id = $1",
        receiver.id,
        times.last(),
        store.clock.now()
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}
