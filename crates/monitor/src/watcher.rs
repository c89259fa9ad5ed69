//! Works out what each receiver should have heard, and judges it.

use scheduler::trouble::Cause;
use scheduler::{Setup, State};
use store::{Duty, Result, Store};
use time::{Duration, OffsetDateTime};

use crate::receivers::{self, Receiver};
use crate::sent::Sent;
use crate::{alarms, misses};

/// Logs keep whole minutes, and clocks differ.
const EARLY: Duration = Duration::minutes(2);
/// A station's queue can hold a message this long.
const IN_TIME: Duration = Duration::minutes(15);
/// The longest that a repetition code that ends by itself runs.
const LONGEST_RUN: Duration = Duration::hours(49);

pub struct Watcher(pub Store);

impl Watcher {
    async fn expect(&self, receiver: &Receiver, revision: i64) -> Result<()> {
        let store = &self.0;
        let now = self.0.clock.now();
        let own = &receiver.settings;
        let setup = Setup::of(store, receiver.provider_id, revision).await?;
        let from = (receiver.planned_until - IN_TIME)
            .max(receiver.added_at)
            .max(now - Duration::WEEK);
        let mut ids = Vec::new();
        let mut times = Vec::new();
        let mut ends = Vec::new();
        for sent in Sent::since(store, receiver.provider_id, from - LONGEST_RUN)
            .await?
            .iter()
            .filter(|sent| sent.is_on(own) && !sent.is_surplus)
        {
            let Some(first) = sent
                .sent_at
                .filter(|_| !matches!(sent.state, State::Unconfirmed | State::Failed))
            else {
                continue;
            };
            let profile = setup
                .route
                .iter()
                .find(|entry| entry.id == sent.gateway)
                .map(|entry| &entry.profile);
            let in_reach = match &sent.detail.navtex {
                Some(_) => profile
                    .and_then(|profile| profile.navtex())
                    .is_some_and(|station| station.service_area.contains(own.position)),
                None => {
                    own.is_addressed(sent.header.address(), sent.detail.figure, &setup.limits)
                        && own
                            .region
                            .and_then(|region| setup.footprint(region))
                            .is_none_or(|footprint| footprint.covers(own.position))
                }
            };
            let echoes = sent.region.is_some()
                || sent.detail.navtex.is_some()
                || profile.is_some_and(gateway::Profile::has_extensions);
            let mut airings = if in_reach {
                sent.airings(from, now + Duration::days(6))
            } else {
                vec![]
            };
            airings.retain(|at| {
                (own.monitoring || *at == first)
                    && (echoes || (*at - first).whole_minutes() % 60 == 0)
            });
            for (place, at) in airings.iter().enumerate().take_while(|(_, at)| **at <= now) {
                ids.push(sent.id);
                times.push(*at);
                let next = airings.get(place + 1).map(|next| *next - EARLY);
                let logs_each_frame = sent.detail.navtex.is_some() && own.monitoring;
                ends.push(next.or(logs_each_frame.then(|| *at + Duration::HOUR)));
            }
        }
        sqlx::query!(
            "with planned as (
                 update receivers
                 set planned_until = $5
                 where id = $1
             )
             insert into expectations (broadcast_id, receiver_id, due_at, until)
             select id, $1, due_at, until
             from unnest($2::uuid[], $3::timestamptz[], $4::timestamptz[]) e (id, due_at, until)
             on conflict do nothing",
            receiver.id,
            &ids,
            &times,
            &ends as &[Option<OffsetDateTime>],
            now
        )
        .execute(&store.pool)
        .await?;
        Ok(())
    }

    /// Nothing counts as unheard until the receiver is known to have been listening, then and
    /// afterwards.
    async fn judge(&self, receiver: &Receiver) -> Result<()> {
        let mut tx = self.0.pool.begin().await?;
        receiver.lock(&mut tx).await?;
        let missed = sqlx::query_file!(
            "src/watcher/judge.sql",
            receiver.id,
            receiver.alive_at,
            EARLY.as_seconds_f64(),
            IN_TIME.as_seconds_f64()
        )
        .fetch_all(&mut *tx)
        .await?;
        for row in missed {
            let words = format!(
                "{} {} the broadcast that was due at {} UTC over {}.",
                receiver.name,
                if row.is_late {
                    "heard, but late,"
                } else {
                    "did not hear"
                },
                sheet::show_time(row.due_at),
                receiver.settings.way()
            );
            misses::note(
                &mut tx,
                row.broadcast_id,
                Cause::NotHeard,
                row.due_at,
                &words,
            )
            .await?;
        }
        Ok(tx.commit().await?)
    }
}

#[async_trait::async_trait]
impl Duty for Watcher {
    async fn catch_up(&self) -> Result<()> {
        let revision = self.0.revision().await?;
        let receivers = receivers::load(&self.0, None).await?;
        for receiver in &receivers {
            if self.0.clock.now() - receiver.planned_until > Duration::seconds(10) {
                self.expect(receiver, revision).await?;
            }
            self.judge(receiver).await?;
        }
        alarms::review(&self.0, &receivers, revision).await
    }

    fn only_observes(&self) -> bool {
        true
    }
}
