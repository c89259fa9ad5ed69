//! Stations and ships, for training and tests.
//!
//! It is a second opinion: it reads headers and works out repeats by itself, and depends on none of
//! the other crates.
//!
//! Start at [`Simulator`]. `station.rs` lists the stations, `air.rs` holds what they broadcast,
//! `ship.rs` prints it, and `fault.rs` makes a station misbehave.

mod air;
mod call;
mod control;
mod fault;
mod journal;
mod ledger;
mod les;
mod mail;
mod navtex;
mod sentences;
mod service;
mod ship;
mod station;
mod tt6000;

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};

use time::OffsetDateTime;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

pub use air::Transmission;
pub use fault::{Fault, Mishap, RECEIVERS, Step};
pub use ledger::ShipMessage;
pub use ship::Ship;
pub use station::{PASSWORD, STATIONS, Station, USERNAME};
pub use tt6000::{Manner, Wording};

use air::Air;

type Clock = Arc<dyn Fn() -> OffsetDateTime + Send + Sync>;

#[derive(Clone)]
pub struct Simulator {
    clock: Clock,
    air: Arc<Mutex<Air>>,
    faults: Arc<Mutex<BTreeMap<&'static str, Fault>>>,
    addresses: Arc<Mutex<BTreeMap<&'static str, SocketAddr>>>,
    manner: Arc<Mutex<Manner>>,
    stray: Arc<Mutex<Vec<String>>>,
    stopping: CancellationToken,
}

impl Simulator {
    /// With a journal file, the stations remember what they hold across a restart.
    pub fn new(
        clock: impl Fn() -> OffsetDateTime + Send + Sync + 'static,
        journal: Option<&Path>,
    ) -> std::io::Result<Self> {
        Ok(Self {
            clock: Arc::new(clock),
            air: Arc::new(Mutex::new(
                journal.map_or_else(|| Ok(Air::new()), journal::replay)?,
            )),
            faults: Arc::default(),
            addresses: Arc::default(),
            manner: Arc::default(),
            stray: Arc::default(),
            stopping: CancellationToken::new(),
        })
    }

    /// Opens the stations on ports that count up from `first_port`, or on any free ones if that is
    /// 0.
    pub async fn listen(&self, host: IpAddr, first_port: u16) -> std::io::Result<()> {
        for (station, offset) in STATIONS.iter().zip(0..) {
            let port = if first_port == 0 {
                0
            } else {
                first_port.saturating_add(offset)
            };
            self.listen_as(station.name, (host, port).into()).await?;
        }
        Ok(())
    }

    /// Opens one station.
    pub async fn listen_as(&self, station: &str, address: SocketAddr) -> std::io::Result<()> {
        let station = Station::named(station).ok_or(std::io::ErrorKind::NotFound)?;
        let listener = TcpListener::bind(address).await?;
        lock(&self.addresses).insert(station.name, listener.local_addr()?);
        tokio::spawn(
            self.stopping
                .clone()
                .run_until_cancelled_owned(station.serve(self.clone(), listener)),
        );
        Ok(())
    }

    pub fn stop(&self) {
        self.stopping.cancel();
    }

    /// As a gateway's settings want it, such as `tcp://127.0.0.1:7001`.
    pub fn address_of(&self, station: &str) -> Option<String> {
        let station = Station::named(station)?;
        lock(&self.addresses)
            .get(station.name)
            .map(|address| format!("{}://{address}", station.scheme()))
    }

    /// The station loses all that it holds, as after a fault of its own. False if there is no such
    /// station.
    pub fn wipe(&self, station: &str) -> bool {
        let Some(station) = Station::named(station) else {
            return false;
        };
        let mut air = self.air();
        let held: Vec<u32> = air
            .held_by(station.id)
            .map(|(sequence, _)| sequence)
            .collect();
        for sequence in held {
            _ = air.cancel(self.now(), station.id, sequence);
        }
        air.forget(station.id);
        true
    }

    pub fn now(&self) -> OffsetDateTime {
        (self.clock)()
    }

    /// What has been transmitted, oldest first.
    pub fn transmissions(&self, skip: usize, limit: usize) -> Vec<Transmission> {
        self.air()
            .log
            .iter()
            .skip(skip)
            .take(limit)
            .cloned()
            .collect()
    }

    /// The newest first.
    pub fn latest_transmissions(&self, limit: usize) -> Vec<Transmission> {
        self.air().log.iter().rev().take(limit).cloned().collect()
    }

    /// The texts that are repeated without end, each with its network.
    pub fn repeating(&self) -> Vec<(String, String)> {
        let air = self.air();
        let held = STATIONS.iter().flat_map(|station| air.held_by(station.id));
        held.filter(|(_, call)| call.rhythm.cycle.is_some())
            .map(|(_, call)| (call.network.clone(), call.text.clone()))
            .collect()
    }

    /// The texts that the stations still have to transmit, or believe that they have.
    pub fn held_texts(&self) -> Vec<String> {
        let air = self.air();
        let held = STATIONS.iter().flat_map(|station| air.held_by(station.id));
        held.map(|(_, call)| call.text.clone()).collect()
    }

    pub fn ships(&self) -> Vec<Ship> {
        self.air().ships.clone()
    }

    /// The air, brought up to the present.
    fn air(&self) -> MutexGuard<'_, Air> {
        let mut air = lock(&self.air);
        air.catch_up(self.now());
        air
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
