//! Asks each gateway from time to time whether it is up, and compares what it holds with what it
//! should.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use gateway::{Fate, Fault, Gateway};
use store::{Duty, Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::gateways::Entry;
use crate::life::Event;
use crate::{Wiring, gateways, queue};

const EVERY: Duration = Duration::minutes(5);
/// After a start, since much may have happened while no node was running.
const FIRST_ROUND: Duration = Duration::seconds(30);
const SLOW_ROUND: std::time::Duration = std::time::Duration::from_secs(1);
/// A gateway may take a moment to list what it has accepted.
const SETTLING: Duration = Duration::MINUTE;
/// After this long, a reference that we have cancelled may have been given to somebody else's
/// message.
const CANCELLED_KEPT: Duration = Duration::days(30);

pub struct Reconciler {
    store: Store,
    wiring: Wiring,
    last: Mutex<LastRound>,
}

struct LastRound {
    by_portal_clock: OffsetDateTime,
    /// By the real clock. After a slow round, it keeps an exercise from waiting at every step for a
    /// silent gateway.
    rests_until: Instant,
}

/// What one gateway should hold, as our records stood before it was asked.
pub(crate) struct Holdings {
    gateway: Uuid,
    read_at: OffsetDateTime,
    accepted: Vec<Holding>,
}

struct Holding {
    id: Uuid,
    reference: String,
    losses: i32,
    /// The gateway has given the same reference to a later broadcast.
    is_reused: bool,
}

impl Holdings {
    pub async fn of(store: &Store, gateway: Uuid, sent_by: OffsetDateTime) -> Result<Self> {
        let read_at = store.clock.now();
        let accepted = sqlx::query_as!(
            Holding,
            r#"select id, gateway_reference as "reference!", losses, is_reused(b) as "is_reused!"
               from broadcasts b
               where gateway_id = $1
                 and state = 'accepted'
                 and gateway_reference is not null
                 and network <> 'navtex'
                 and sent_at <= $2
                 and not exists(select from paused_broadcasts where broadcast_id = b.id)"#,
            gateway,
            sent_by
        );
        Ok(Self {
            gateway,
            read_at,
            accepted: accepted.fetch_all(&store.pool).await?,
        })
    }

    /// Tells each broadcast that differs. Returns the fault, if the gateway could not be asked.
    pub async fn compare(
        &self,
        store: &Store,
        name: &str,
        adapter: &mut dyn Gateway,
    ) -> Result<Option<Fault>> {
        let references: Vec<_> = self
            .accepted
            .iter()
            .map(|holding| holding.reference.clone())
            .collect();
        let answer = adapter.fates(&references).await;
        let fault = match &answer {
            Ok(fates) => match references
                .iter()
                .find(|reference| !fates.contains_key(*reference))
            {
                // A gateway that can be asked must account for each, or its broadcasts would pass
                // for sound.
                Some(unaccounted) => adapter.fate(unaccounted).await.err(),
                None => None,
            },
            Err(fault) => Some(fault.clone()),
        };
        gateways::note_health(store, self.gateway, fault.as_ref(), &adapter.exchange()).await?;
        let Ok(fates) = answer else { return Ok(fault) };
        let live: Vec<_> = fates
            .iter()
            .filter(|(_, fate)| **fate == Fate::Live)
            .map(|(held, _)| held.clone())
            .collect();
        for holding in &self.accepted {
            if holding.is_reused {
                tell(store, name, holding, Fate::Lost).await?;
            } else if let Some(fate) = fates
                .get(&holding.reference)
                .filter(|fate| **fate != Fate::Live || holding.losses > 0)
            {
                tell(store, name, holding, *fate).await?;
            }
        }
        for holding in self.cancelled_among(store, &live).await? {
            tell(store, name, &holding, Fate::Live).await?;
        }
        Ok(fault)
    }

    /// Those of these references whose latest broadcast was already cancelled when the gateway was
    /// asked.
    async fn cancelled_among(&self, store: &Store, references: &[String]) -> Result<Vec<Holding>> {
        let cancelled = sqlx::query_as!(
            Holding,
            r#"select latest.id, reference as "reference!", latest.losses, false as "is_reused!"
               from unnest($2::text[]) reference
               cross join lateral (
                   select id, losses, state, cancelled_at
                   from broadcasts
                   where gateway_id = $1 and gateway_reference = reference
                   order by sent_at desc nulls first
                   limit 1
               ) latest
               where latest.state = 'cancelled' and latest.cancelled_at between $3 and $4"#,
            self.gateway,
            references,
            self.read_at - CANCELLED_KEPT,
            self.read_at
        );
        Ok(cancelled.fetch_all(&store.pool).await?)
    }
}

async fn tell(store: &Store, gateway: &str, holding: &Holding, fate: Fate) -> Result<()> {
    let event = Event::Compared {
        gateway: gateway.into(),
        reference: holding.reference.clone(),
        fate,
    };
    let mut tx = store.pool.begin().await?;
    let changes = queue::apply(&mut tx, &[holding.id], &event, store.clock.now()).await?;
    tx.commit().await?;
    queue::follow_up(store, &changes).await
}

impl Reconciler {
    pub fn new(store: Store, wiring: Wiring) -> Self {
        let last = LastRound {
            by_portal_clock: store.clock.now() - EVERY + FIRST_ROUND,
            rests_until: Instant::now(),
        };
        Self {
            store,
            wiring,
            last: Mutex::new(last),
        }
    }

    async fn ask(&self, entry: &Entry) -> Result<()> {
        let store = &self.store;
        let held = Holdings::of(store, entry.id, store.clock.now() - SETTLING).await?;
        // A gateway that is switched off still repeats what it was given.
        if entry.enabled || !held.accepted.is_empty() {
            let (name, mut adapter) = gateways::connect(store, &self.wiring, entry.id).await?;
            held.compare(store, &name, adapter.as_mut()).await?;
        }
        Ok(())
    }

    fn last(&self) -> MutexGuard<'_, LastRound> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn begin_round(&self) -> bool {
        let mut last = self.last();
        let now = self.store.clock.now();
        let is_due = now - last.by_portal_clock >= EVERY && last.rests_until <= Instant::now();
        if is_due {
            last.by_portal_clock = now;
        }
        is_due
    }
}

#[async_trait::async_trait]
impl Duty for Reconciler {
    async fn catch_up(&self) -> Result<()> {
        if !self.begin_round() {
            return Ok(());
        }
        let begun_at = Instant::now();
        let all = gateways::all(&self.store).await?;
        let asked = futures_util::future::join_all(all.iter().map(|entry| self.ask(entry))).await;
        if begun_at.elapsed() > SLOW_ROUND {
            self.last().rests_until = Instant::now() + 2 * begun_at.elapsed();
        }
        asked.into_iter().collect()
    }

    fn only_observes(&self) -> bool {
        true
    }
}
