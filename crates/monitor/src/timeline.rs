//! A day on each satellite and station: planned, sent and heard.

use std::collections::BTreeMap;

use accounts::{Actor, Right};
use gateway::Network;
use scheduler::{Setup, State};
use store::{Result, Store, read};
use time::{Duration, OffsetDateTime};

use crate::sent::Sent;

/// What happened in each ten minutes of one way onto the air: the titles of the messages, by the
/// minutes from the start.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Track {
    pub planned: BTreeMap<i64, Vec<String>>,
    pub sent: BTreeMap<i64, Vec<String>>,
    pub heard: BTreeMap<i64, Vec<String>>,
    /// Late, corrupted or not heard.
    pub missed: BTreeMap<i64, Vec<String>>,
}

/// By `Inmarsat C AOR-W, station`.
pub async fn day(
    store: &Store,
    actor: &Actor,
    from: OffsetDateTime,
) -> Result<BTreeMap<String, Track>> {
    let provider = actor.provider_for(Right::Read)?.id;
    let now = store.clock.now();
    let to = from + Duration::DAY - Duration::SECOND;
    let setup = Setup::of(store, provider, actor.revision).await?;
    let judged = sqlx::query!(
        "select broadcast_id, due_at, state
         from expectations
         join receivers on id = receiver_id
         where provider_id = $1
             and due_at between $2 and $3
             and state not in ('awaited', 'unwatched')",
        provider,
        from,
        to
    )
    .fetch_all(&store.pool)
    .await?;
    let mut tracks = BTreeMap::<_, Track>::new();
    for sent in Sent::since(store, provider, from - Duration::hours(49)).await? {
        let is_still_to_go = sent.state != State::Cancelled && !sent.is_surplus;
        let mut airings = if sent.sent_at.is_some() || is_still_to_go {
            sent.airings(from, to)
        } else {
            vec![]
        };
        if let Some(carriage) = sent
            .detail
            .navtex
            .as_ref()
            .filter(|_| matches!(sent.state, State::Queued | State::Accepted))
        {
            let coming =
                scheduler::navtex_times(carriage, sent.frames.last().copied(), sent.start_at)
                    .take_while(|at| *at <= to && sent.cancel_at.is_none_or(|end| *at < end));
            airings.extend(coming.filter(|at| *at >= from.max(now)));
        }
        if airings.is_empty() {
            continue;
        }
        let station = setup
            .route
            .iter()
            .find(|entry| entry.id == sent.gateway)
            .map_or("another gateway", |entry| &entry.name);
        let track = tracks
            .entry(format!(
                "{} {}· {station}",
                read::<Network>(&sent.network)?.label(),
                sent.region
                    .as_ref()
                    .map(|region| format!("{region} "))
                    .unwrap_or_default()
            ))
            .or_default();
        let mark = |row: &mut BTreeMap<_, Vec<_>>, at: OffsetDateTime| {
            row.entry((at - from).whole_minutes() / 10 * 10)
                .or_default()
                .push(sent.title.clone());
        };
        for at in airings {
            mark(&mut track.planned, at);
            if at <= now
                && sent.sent_at.is_some()
                && !matches!(sent.state, State::Unconfirmed | State::Failed)
            {
                mark(&mut track.sent, at);
            }
        }
        for row in judged.iter().filter(|row| row.broadcast_id == sent.id) {
            mark(
                if row.state == "heard" {
                    &mut track.heard
                } else {
                    &mut track.missed
                },
                row.due_at,
            );
        }
    }
    Ok(tracks)
}
