//! Gives each transmitter its slot's frames one at a time, and what cannot wait for a slot.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use egc::Header;
use gateway::navtex::{Priority, SLOT, Station, slots_from};
use gateway::{Fault, Submission};
use msi::navtex::frame;
use sqlx::types::Json;
use store::{Duty, Error, Result, Signal, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::board::on_hand;
use super::slot::{MARGIN, next_identity};
use super::turn::{self, OpenSlot, Turn};
use super::{Item, Slot, airings};
use crate::Wiring;
use crate::gateways::{self, Entry};

/// A receiver does not print a number again for up to this long.
const REMEMBERED: Duration = Duration::hours(72);
const RETRY: Duration = Duration::seconds(30);
/// What "no messages on hand" takes, with room to spare.
const LEAST_SLOT: Duration = Duration::seconds(45);

#[derive(Clone)]
pub struct Transmitters {
    pub store: Store,
    pub wiring: Wiring,
}

#[derive(Clone)]
struct Log {
    /// The last one that is over and done.
    last_slot: OffsetDateTime,
    /// The slot that `handed` is about.
    open_slot: OffsetDateTime,
    handed: Vec<Uuid>,
    busy_until: OffsetDateTime,
    retry_at: OffsetDateTime,
    serials: Json<BTreeMap<char, u8>>,
    /// Some message that may go outside a slot has not been on the air yet.
    early_from: Option<OffsetDateTime>,
    /// A vital message has come since the last attempt, and does not wait for the retry.
    vital_from: Option<OffsetDateTime>,
}

impl Log {
    fn vital_due_at(&self) -> Option<OffsetDateTime> {
        self.vital_from.map(|at| at.max(self.busy_until))
    }
}

impl Transmitters {
    async fn stations(&self) -> Result<Arc<Vec<Entry>>> {
        let load = async {
            Ok(gateways::all(&self.store)
                .await?
                .into_iter()
                .filter(|entry| entry.enabled && entry.profile.navtex().is_some())
                .collect())
        };
        self.store
            .cached(Uuid::max(), self.store.revision().await?, load)
            .await
    }

    async fn log(&self, station: Uuid) -> Result<Log> {
        let log = sqlx::query_file_as!(Log, "src/navtex/log.sql", station, RETRY.as_seconds_f64());
        Ok(log.fetch_one(&self.store.pool).await?)
    }

    /// When the station next has something to do.
    fn due_at(log: &Log, station: &Station, now: OffsetDateTime) -> Option<OffsetDateTime> {
        let free = log.busy_until.max(log.retry_at);
        let slot = slots_from(&station.slots, now.max(free)).find(|start| *start > log.last_slot);
        let usual = slot
            .into_iter()
            .chain(log.early_from)
            .min()
            .map(|at| at.max(free));
        usual.into_iter().chain(log.vital_due_at()).min()
    }

    /// Each station by itself, so that a dead transmitter holds up no other.
    async fn attend(&self, entry: &Entry, all: &[Entry]) -> Result<()> {
        let store = &self.store;
        let now = store.clock.now();
        let Some(station) = entry.profile.navtex() else {
            return Ok(());
        };
        if Self::due_at(&self.log(entry.id).await?, station, now).is_none_or(|at| at > now) {
            return Ok(());
        }
        let claimed = sqlx::query!(
            "insert into navtex_stations as s (gateway_id, lease_until)
             values ($1, now() + interval '2 minutes')
             on conflict (gateway_id) do update
             set lease_until = excluded.lease_until
             where s.lease_until < now()",
            entry.id
        )
        .execute(&store.pool)
        .await?;
        if claimed.rows_affected() == 0 {
            return Ok(());
        }
        let outcome = self.transmit(entry, station, all).await;
        sqlx::query!(
            "update navtex_stations
             set lease_until = 'epoch'
             where gateway_id = $1",
            entry.id
        )
        .execute(&store.pool)
        .await?;
        outcome
    }

    #[tracing::instrument(skip_all, fields(gateway = %entry.id))]
    async fn transmit(&self, entry: &Entry, station: &Station, all: &[Entry]) -> Result<()> {
        let store = &self.store;
        let mut log = self.log(entry.id).await?;
        let items = on_hand(store, entry.id).await?;
        let now = store.clock.now();
        if Self::due_at(&log, station, now).is_none_or(|at| at > now) {
            return Ok(());
        }
        let own_slot = slots_from(&station.slots, now)
            .next()
            .filter(|start| *start <= now && *start > log.last_slot);
        if let Some(start) = own_slot.filter(|start| *start != log.open_slot) {
            log.open_slot = start;
            log.handed.clear();
        }
        let open = own_slot.map(|start| OpenSlot {
            start,
            handed: &log.handed,
        });
        let Turn {
            mut slot,
            closes_slot,
        } = turn::next(&items, open.as_ref(), free_until(entry, all, now), now);
        let chosen = slot.carried.first().map(|(_, item)| item.id);
        self.number(entry.id, station.b1, &items, &mut slot, &mut log.serials)
            .await?;

        let has_nothing = chosen.is_none() && slot.left_out.is_empty() && log.handed.is_empty();
        let emission = match slot.carried.first() {
            Some((_, item)) => Emission::of(item, station),
            None if has_nothing
                && own_slot.is_some_and(|start| now + LEAST_SLOT < start + SLOT) =>
            {
                Some(Emission::no_messages(station, &mut log.serials))
            }
            None => None,
        };
        let before = log.clone();
        if let Some(start) = own_slot {
            log.handed.extend(chosen);
            if closes_slot {
                log.last_slot = start;
            }
        }
        log.busy_until = emission
            .as_ref()
            .map_or(now, |emission| now + emission.length);
        log.retry_at = if emission.is_none() && own_slot.is_none() {
            now + RETRY
        } else {
            now
        };
        // Before the first byte: a node that dies now must not be followed by another sending the
        // frame again.
        self.keep(entry.id, &log).await?;
        let Some(emission) = emission else {
            return airings::record(store, station, &slot, None).await;
        };

        let (_, mut adapter) = gateways::connect(store, &self.wiring, entry.id).await?;
        // A transmitter takes frames, and has no use for a header.
        let header = Header::read("1:31:01:01:00", None).map_err(Error::Refused)?;
        let submission = Submission::new(header, emission.text).with_time(now);
        let fault = adapter.submit(&submission).await.err();
        gateways::note_health(store, entry.id, fault.as_ref(), &adapter.exchange()).await?;
        let log = if matches!(fault, Some(Fault::Unreachable(_) | Fault::Refused(_))) {
            Log {
                retry_at: now + RETRY,
                ..before
            }
        } else {
            // A slow line delays the start of the frame, and so its end.
            Log {
                busy_until: store.clock.now() + emission.length,
                ..log
            }
        };
        self.keep(entry.id, &log).await?;
        let fault = fault.map(|fault| format!("{}: {fault}", entry.name));
        airings::record(store, station, &slot, fault).await
    }

    async fn keep(&self, station: Uuid, log: &Log) -> Result<()> {
        sqlx::query!(
            "update navtex_stations
             set last_slot = $2, open_slot = $3, handed = $4,
                 busy_until = $5, retry_at = $6, serials = $7
             where gateway_id = $1",
            station,
            log.last_slot,
            log.open_slot,
            &log.handed,
            log.busy_until,
            log.retry_at,
            serde_json::json!(log.serials)
        )
        .execute(&self.store.pool)
        .await?;
        Ok(())
    }

    /// Gives a serial number to what has none yet. What can get none is left out.
    async fn number(
        &self,
        station: Uuid,
        b1: char,
        on_hand: &[Item],
        slot: &mut Slot,
        last: &mut BTreeMap<char, u8>,
    ) -> Result<()> {
        let recent = sqlx::query_scalar!(
            "select gateway_reference
             from broadcasts
             where gateway_id = $1 and aired_at > $2",
            station,
            slot.start - REMEMBERED
        );
        let mut taken: BTreeSet<_> = recent
            .fetch_all(&self.store.pool)
            .await?
            .into_iter()
            .chain(on_hand.iter().map(|item| item.identity.clone()))
            .flatten()
            .collect();
        for (_, item) in slot
            .carried
            .iter_mut()
            .rev()
            .filter(|(_, item)| item.identity.is_none())
        {
            item.identity = if item.carriage.initial_distress {
                Some(format!("{b1}D00"))
            } else {
                next_identity(b1, item.carriage.subject, last, &mut taken)
            };
            airings::keep_identity(&self.store, item).await?;
        }
        slot.left_out.extend(
            slot.carried
                .extract_if(.., |(_, item)| item.identity.is_none())
                .map(|(_, item)| item),
        );
        Ok(())
    }
}

/// One frame, as the transmitter is given it.
struct Emission {
    text: String,
    length: Duration,
}

impl Emission {
    fn of(item: &Item, station: &Station) -> Option<Self> {
        let frame = frame(item.identity.as_ref()?, &item.text);
        Some(Self {
            text: station.marked(item.marking(), &frame),
            length: item.emission(),
        })
    }

    fn no_messages(station: &Station, serials: &mut BTreeMap<char, u8>) -> Self {
        let serial = serials
            .entry('Z')
            .and_modify(|serial| *serial = *serial % 99 + 1)
            .or_insert(1);
        let frame = frame(
            &format!("{}Z{serial:02}", station.b1),
            "NO MESSAGES ON HAND",
        );
        Self {
            text: station.marked(Priority::Routine, &frame),
            length: LEAST_SLOT - MARGIN,
        }
    }
}

/// The next slot that we know of on this station's frequency. What is left of its own is free.
fn free_until(own: &Entry, all: &[Entry], now: OffsetDateTime) -> OffsetDateTime {
    let khz = own.profile.navtex().map(|station| station.khz);
    let next_slot = |entry: &Entry| {
        let station = entry
            .profile
            .navtex()
            .filter(|station| Some(station.khz) == khz)?;
        slots_from(&station.slots, now).find(|start| entry.id != own.id || *start > now)
    };
    all.iter()
        .filter_map(next_slot)
        .fold(now + SLOT, OffsetDateTime::min)
}

#[async_trait::async_trait]
impl Duty for Transmitters {
    async fn catch_up(&self) -> Result<()> {
        let stations = self.stations().await?;
        futures_util::future::join_all(stations.iter().map(|entry| self.attend(entry, &stations)))
            .await
            .into_iter()
            .collect()
    }

    fn woken_by(&self) -> Option<Signal> {
        Some(Signal::Vital)
    }

    async fn next_due(&self, closely: bool) -> Result<Option<OffsetDateTime>> {
        let now = self.store.clock.now();
        let mut times = Vec::new();
        for entry in self.stations().await?.iter() {
            if !closely && on_hand(&self.store, entry.id).await?.is_empty() {
                continue;
            }
            let log = self.log(entry.id).await?;
            // An exercise does not stop at every retry.
            let least = if log.retry_at > now {
                now + SLOT / 2
            } else {
                now
            };
            times.extend(log.vital_due_at());
            times.extend(
                entry
                    .profile
                    .navtex()
                    .and_then(|station| Self::due_at(&log, station, now))
                    .map(|at| at.max(least)),
            );
        }
        Ok(times.into_iter().min())
    }
}
