//! What a station remembers of the messages that it took.

use time::OffsetDateTime;

use crate::Simulator;
use crate::call::{Call, Reach, Rhythm};

/// Stands in the place of C2 for a message to one ship.
const TO_MOBILE: &str = "mobile";
const DISTRESS: u8 = 3;

/// For exercises, a mobile number with this ending gets its message late.
const SLOW_ENDING: &str = "97";
/// One with this ending never answers, and the station gives up.
const SILENT_ENDING: &str = "96";
const MINUTES_OF_TRYING: i64 = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    InProgress,
    Delivered,
    Deleted,
    Aborted,
}

pub(crate) struct Record {
    pub station: String,
    pub at: OffsetDateTime,
    pub status: Status,
    /// None for a broadcast.
    pub to_ship: Option<ShipMessage>,
}

/// A message to one ship's terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShipMessage {
    pub mobile: String,
    pub is_distress: bool,
    pub text: String,
}

impl Record {
    pub fn of(at: OffsetDateTime, call: &Call) -> Self {
        let to_ship = (call.service == TO_MOBILE).then(|| ShipMessage {
            mobile: call.header.clone(),
            is_distress: call.priority == DISTRESS,
            text: call.text.clone(),
        });
        Self {
            station: call.station.clone(),
            at,
            status: Status::InProgress,
            to_ship,
        }
    }

    pub fn end(&mut self, status: Status) {
        let is_silent = |message: &ShipMessage| message.mobile.ends_with(SILENT_ENDING);
        self.status = match status {
            Status::Delivered if self.to_ship.as_ref().is_some_and(is_silent) => Status::Aborted,
            _ => status,
        };
    }
}

impl ShipMessage {
    /// It takes a reference as a broadcast does, and no other ship hears it.
    pub(crate) fn into_call(self, station: &str) -> Call {
        let is_late = self.mobile.ends_with(SLOW_ENDING) || self.mobile.ends_with(SILENT_ENDING);
        let minutes = if is_late { MINUTES_OF_TRYING } else { 0 };
        Call {
            station: station.into(),
            network: "inmarsat-c".into(),
            regions: Vec::new(),
            header: self.mobile,
            priority: if self.is_distress { DISTRESS } else { 0 },
            service: TO_MOBILE.into(),
            reach: Reach::Everyone,
            rhythm: Rhythm {
                minutes: vec![minutes],
                cycle: None,
            },
            text: self.text,
            alias: String::new(),
            frame: None,
            silent: true,
        }
    }
}

impl Simulator {
    /// What the stations have delivered to single ships, oldest first.
    pub fn ship_messages(&self) -> Vec<ShipMessage> {
        self.air()
            .ledger
            .values()
            .filter(|record| record.status == Status::Delivered)
            .filter_map(|record| record.to_ship.clone())
            .collect()
    }
}
