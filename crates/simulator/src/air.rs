//! What the stations hold, and what they have transmitted.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::fs::File;
use std::sync::Arc;

use serde::Serialize;
use time::{Duration, OffsetDateTime};

use crate::call::Call;
use crate::journal::{self, Entry};
use crate::ledger::{Record, Status};
use crate::ship::{self, Ship};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Transmission {
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
    pub network: String,
    pub region: Option<String>,
    pub station: String,
    pub sequence: u32,
    /// In the station's own spelling.
    pub header: String,
    pub priority: u8,
    pub service: String,
    pub text: Arc<str>,
    /// NAVTEX: how long it takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    #[serde(skip)]
    pub(crate) reach: crate::call::Reach,
}

pub(crate) struct Held {
    pub call: Call,
    text: Arc<str>,
    first: OffsetDateTime,
    sent: usize,
}

pub(crate) struct Air {
    /// Whatever still has a transmission to come, by sequence number.
    held: BTreeMap<u32, Held>,
    /// By time, then distress first, then the newest first.
    coming: BinaryHeap<(Reverse<OffsetDateTime>, u8, u32)>,
    last_sequence: u32,
    /// What the stations remember of each message, finished ones too.
    pub ledger: BTreeMap<u32, Record>,
    pub aliases: BTreeMap<String, u32>,
    /// When the NAVTEX transmitter falls silent.
    pub navtex_free_at: Option<OffsetDateTime>,
    pub log: Vec<Transmission>,
    pub ships: Vec<Ship>,
    pub journal: Option<File>,
}

impl Air {
    pub fn new() -> Self {
        Self {
            held: BTreeMap::new(),
            coming: BinaryHeap::new(),
            last_sequence: 1000,
            ledger: BTreeMap::new(),
            aliases: BTreeMap::new(),
            navtex_free_at: None,
            log: vec![],
            ships: ship::fleet(),
            journal: None,
        }
    }

    /// Returns its sequence number, which is also the station's reference.
    pub fn accept(&mut self, at: OffsetDateTime, call: Call) -> u32 {
        journal::append(&mut self.journal, || Entry::Accepted {
            at,
            call: Box::new(call.clone()),
        });
        self.last_sequence += 1;
        self.ledger
            .insert(self.last_sequence, Record::of(at, &call));
        let first = at + Duration::seconds_f64(call.frame.map_or(0.0, |(_, delay, _)| delay));
        let opening = first + Duration::minutes(call.rhythm.nth(0).unwrap_or(0));
        if !call.alias.is_empty() {
            self.aliases.insert(call.alias.clone(), self.last_sequence);
        }
        self.coming
            .push((Reverse(opening), call.priority, self.last_sequence));
        self.held.insert(
            self.last_sequence,
            Held {
                text: call.text.as_str().into(),
                call,
                first,
                sent: 0,
            },
        );
        self.catch_up(at);
        self.last_sequence
    }

    /// False if the station holds no such message.
    pub fn cancel(&mut self, at: OffsetDateTime, station: &str, sequence: u32) -> bool {
        let known = self
            .held
            .get(&sequence)
            .is_some_and(|held| held.call.station == station);
        if known {
            journal::append(&mut self.journal, || Entry::Cancelled {
                at,
                station: station.into(),
                sequence,
            });
            self.end(sequence, Status::Deleted);
        }
        known
    }

    /// The station no longer knows any reference that it gave. Its numbers go on from where they
    /// were.
    pub fn forget(&mut self, station: &str) {
        journal::append(&mut self.journal, || Entry::Forgot {
            station: station.into(),
        });
        self.ledger.retain(|_, record| record.station != station);
    }

    fn end(&mut self, sequence: u32, status: Status) {
        self.held.remove(&sequence);
        if let Some(record) = self.ledger.get_mut(&sequence) {
            record.end(status);
        }
    }

    pub fn holds(&self, sequence: u32) -> bool {
        self.held.contains_key(&sequence)
    }

    pub fn held_by(&self, station: &str) -> impl Iterator<Item = (u32, &Call)> {
        self.held
            .iter()
            .map(|(sequence, held)| (*sequence, &held.call))
            .filter(move |(_, call)| call.station == station)
    }

    /// Transmits all that has fallen due, each at its own time.
    pub fn catch_up(&mut self, now: OffsetDateTime) {
        while let Some(&(Reverse(at), priority, sequence)) =
            self.coming.peek().filter(|(at, ..)| at.0 <= now)
        {
            self.coming.pop();
            let Some(held) = self.held.get_mut(&sequence) else {
                continue;
            };
            let call = &held.call;
            let regions = call
                .regions
                .iter()
                .cloned()
                .map(Some)
                .chain(call.regions.is_empty().then_some(None));
            for region in regions.filter(|_| !call.silent) {
                let transmission = Transmission {
                    at,
                    network: call.network.clone(),
                    region,
                    station: call.station.clone(),
                    sequence: call.frame.map_or(sequence, |(serial, ..)| serial),
                    seconds: call.frame.map(|(.., seconds)| seconds),
                    header: call.header.clone(),
                    priority,
                    service: call.service.clone(),
                    reach: call.reach.clone(),
                    text: held.text.clone(),
                };
                self.ships
                    .iter_mut()
                    .for_each(|ship| ship.receive(&transmission, &call.reach));
                self.log.push(transmission);
            }
            held.sent += 1;
            match held.call.rhythm.nth(held.sent) {
                Some(minutes) => self.coming.push((
                    Reverse(held.first + Duration::minutes(minutes)),
                    priority,
                    sequence,
                )),
                None => self.end(sequence, Status::Delivered),
            }
        }
    }
}
