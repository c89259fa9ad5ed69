//! Training mode: the whole product, wired through real sockets to simulated stations and ships.
//!
//! Start in this file, which sets an exercise going. `cast.rs` makes its accounts and gateways,
//! `fleet.rs` its ships, and `receivers.rs` reports what they hear. `scenario.rs` fills a new
//! database with traffic, and `tour.rs` lists the things to try in it.

mod cast;
mod fleet;
mod receivers;
mod scenario;
mod tour;

use std::net::Ipv4Addr;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use scheduler::Wiring;
use simulator::{STATIONS, Simulator};
use store::{Duty, Error, Result, Store};
use time::{Duration, OffsetDateTime};
use tokio::sync::Mutex;

pub use cast::{ACCOUNTS, set_password};
pub use receivers::Receivers;
pub use tour::Task;

pub const LONGEST_ADVANCE: Duration = Duration::days(400);

/// Of a longer jump, only the end is monitored and has its empty NAVTEX slots sent, so that a year
/// takes seconds.
const FOLLOWED: Duration = Duration::days(7);

/// Every jump stops here, so that a fault that was set just before it is noticed as soon as it
/// would be in real time.
const FIRST_LOOK: Duration = Duration::minutes(5);

#[derive(Clone)]
pub struct Exercise {
    pub simulator: Simulator,
    pub wiring: Wiring,
    /// For the ships' terminals.
    pub network_key: String,
    store: Store,
    /// Locked while the clock moves.
    duties: Arc<Mutex<Vec<Arc<dyn Duty>>>>,
    /// Set once all of it is loaded.
    has_scenario: Arc<OnceLock<()>>,
}

impl Exercise {
    /// Opens the simulated stations on loopback, and sets up the providers if this is a new
    /// database.
    pub async fn start(store: &Store, data_dir: &Path) -> Result<Self> {
        let clock = store.clock.clone();
        let simulator =
            Simulator::new(move || clock.now(), Some(&data_dir.join("simulator.jsonl")))
                .map_err(Error::caused_by)?;
        simulator
            .listen(Ipv4Addr::LOCALHOST.into(), 0)
            .await
            .map_err(Error::caused_by)?;
        let sockets = STATIONS.iter().filter_map(|station| {
            Some((
                cast::address_of(station.name),
                simulator.address_of(station.name)?,
            ))
        });
        let wiring = Wiring::Simulated(Arc::new(sockets.collect()));
        cast::assemble(store, &wiring).await?;
        Ok(Self {
            network_key: fleet::launch(store, &simulator).await?,
            simulator,
            wiring,
            store: store.clone(),
            duties: Arc::default(),
            has_scenario: Arc::default(),
        })
    }

    /// Adds work that the clock must stop for.
    pub async fn attend(&self, duty: Arc<dyn Duty>) {
        self.duties.lock().await.push(duty);
    }

    /// Does some work while the clock is not being moved, so that it never sees a time that others
    /// have yet to catch up with.
    pub async fn while_still<T>(&self, work: impl Future<Output = T>) -> T {
        let _still = self.duties.lock().await;
        work.await
    }

    /// Returns once all that fell due has happened, each thing at its own time.
    pub async fn advance(&self, by: Duration) -> Result<OffsetDateTime> {
        if by.is_negative() || by > LONGEST_ADVANCE {
            return Err(Error::refuse(
                "bad-value",
                "advance_seconds",
                "The clock moves forward, by 400 days at most.",
            ));
        }
        let duties = self.duties.lock().await;
        let clock = &self.store.clock;
        let goal = clock.offset() + by;
        let first_look = clock.offset() + FIRST_LOOK;
        loop {
            let closely = goal - clock.offset() <= FOLLOWED;
            do_what_is_due(&duties, closely || clock.offset() == first_look).await?;
            if clock.offset() >= goal {
                // Once more, because one duty can make work for another.
                do_what_is_due(&duties, closely).await?;
                return Ok(clock.now());
            }
            let mut offset = if closely { goal } else { goal - FOLLOWED };
            if clock.offset() < first_look {
                offset = offset.min(first_look);
            }
            for duty in duties.iter() {
                let wait = duty
                    .next_due(closely)
                    .await?
                    .map(|due| (due - clock.now()).max(Duration::milliseconds(100)));
                offset = wait.map_or(offset, |wait| offset.min(clock.offset() + wait));
            }
            self.store.save_clock(offset).await?;
            clock.advance_to(offset);
        }
    }
}

/// The first duty is the dispatcher, for which each of the others can make work.
async fn do_what_is_due(duties: &[Arc<dyn Duty>], closely: bool) -> Result<()> {
    let acting = duties.iter().filter(|duty| !duty.only_observes());
    let observing = duties.iter().filter(|duty| closely && duty.only_observes());
    for duty in acting.chain(duties.first()).chain(observing) {
        duty.catch_up().await?;
    }
    Ok(())
}
