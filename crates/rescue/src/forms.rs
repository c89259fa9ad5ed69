//! Alerts in the forms in which they reach a rescue centre: SIT 185, DSC and AIS beacons.

use chart::Position;
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;

/// What one alert says.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// `SIT 185`, `DSC` or `AIS beacon`.
    pub form: &'static str,
    /// This alert's part of the text, uncut.
    pub whole: String,
    /// The hex ID of a 406 MHz beacon.
    pub beacon: Option<String>,
    pub mmsi: Option<String>,
    pub imo: Option<String>,
    pub name: Option<String>,
    pub call_sign: Option<String>,
    /// Worded for a relay.
    pub nature: Option<String>,
    pub persons: Option<String>,
    /// The best that the alert has. Of two Doppler positions it is the likelier.
    pub position: Option<Position>,
    pub position_at: Option<OffsetDateTime>,
    /// Cospas-Sarsat has confirmed the position.
    pub is_confirmed: bool,
    pub is_approximate: bool,
    /// Every place where it may be, `position` first. Empty if there is only one.
    pub possible: Vec<Possible>,
    /// It says of itself that it is a test, and nothing in it says otherwise.
    pub is_test: bool,
    /// A ship security alert: a relay, or a call to the ship, can put its crew in danger.
    pub is_covert: bool,
    /// What the officer should know and ships need not, such as that it arrived damaged.
    pub remarks: Vec<String>,
}

/// One of the places where a beacon may be, until one is confirmed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Possible {
    /// Such as `Doppler A (79%)`.
    pub label: String,
    pub position: Position,
}

/// Every alert in the text. There is none if the text is in no form that is known here, and then
/// it must still ring, unless it [`is_routine`].
pub fn read(_text: &str, _now: OffsetDateTime) -> Vec<Report> {
    Vec::new()
}

/// Whether every line is a sound sentence that is surely no alert, such as a routine DSC call or a
/// ship's AIS position. Text that cannot be read is never routine.
pub fn is_routine(_text: &str) -> bool {
    false
}
