//! Alerts in the forms in which they reach a rescue centre: SIT 185, DSC and AIS beacons.
//! No I/O and no clock.

macro_rules! pattern {
    ($name:ident, $($part:literal),+) => {
        static $name: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(concat!($($part),+)).expect("the pattern is sound"));
    };
}

pub(crate) mod ais;
pub(crate) mod beacons;
pub(crate) mod beside;
pub(crate) mod dsc;
#[cfg(test)]
pub(crate) mod examples;
mod fragments;
pub(crate) mod nmea;
mod sit185;
pub(crate) mod stream;

use std::collections::HashSet;

use chart::Position;
use serde::{Deserialize, Serialize};
use time::{Duration, OffsetDateTime};

use beacons::Beacons;

/// How far a sender's clock may run ahead of ours.
const CLOCK_ERROR: Duration = Duration::minutes(10);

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
    /// `None` if the alert gives no time, or one in the future.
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
    /// Its checksum is wrong or missing, so any detail may be wrong.
    pub is_damaged: bool,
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
pub fn read(text: &str, now: OffsetDateTime) -> Vec<Report> {
    let text = text.replace('\0', " ");
    let mut beacons = Beacons::default();
    let stream = stream::read(&text, now, |heard| beacons.note(&heard, now));
    let mut reports = sit185::read(&text, now);
    reports.extend(stream.calls);
    for mut report in beacons.reports() {
        // Whatever came with the test may be the real alert.
        report.is_test &= stream.is_all_understood;
        reports.push(report);
    }
    let mut seen = HashSet::new();
    reports.retain(|report| seen.insert(report.whole.clone()));
    if let [only] = &mut reports[..] {
        only.whole = text.trim().into();
    }
    reports
}

/// Whether every line is a sound sentence that is surely no alert, such as a routine DSC call or a
/// ship's AIS position. Text that cannot be read is never routine.
pub fn is_routine(text: &str) -> bool {
    let mut may_be_alert = false;
    let stream = stream::read(text, OffsetDateTime::UNIX_EPOCH, |heard| {
        may_be_alert |= beacons::is_beacon(&heard.mmsi) || heard.may_ask_for_help();
    });
    stream.is_all_understood && stream.sound > 0 && stream.calls.is_empty() && !may_be_alert
}

pub(crate) fn is_believable(at: OffsetDateTime, now: OffsetDateTime) -> bool {
    at - now <= CLOCK_ERROR
}

/// Equipment that has no fix reports 0 0, or a latitude of 91.
pub(crate) fn usable_position(lat: f64, lon: f64) -> Option<Position> {
    let is_on_earth = lat.abs() <= 90.0 && lon.abs() <= 180.0;
    (is_on_earth && (lat, lon) != (0.0, 0.0)).then_some(Position::new(lat, lon))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::examples::*;
    use super::*;

    #[test]
    fn free_text_is_in_no_form_and_is_not_routine() {
        for text in ["", "MAYDAY, we are sinking", "$CDDSC", "$CDDSC,20,99*00"] {
            assert_eq!(read(text, NOW), []);
            assert!(!is_routine(text), "{text}");
        }
    }

    #[test]
    fn a_routine_call_and_a_ships_position_are_routine() {
        let text = format!("{}\n{}", sentence(ROUTINE_CALL), located(999_000_001, 0));
        assert_eq!(read(&text, NOW), []);
        assert!(is_routine(&text));
    }

    #[test]
    fn words_beside_a_routine_call_are_not_routine() {
        let call = sentence(ROUTINE_CALL);
        for text in [
            format!("MAYDAY {call}"),
            format!("{call} MAYDAY"),
            format!("{call}\nMAYDAY"),
        ] {
            assert!(!is_routine(&text), "{text}");
        }
    }

    #[test]
    fn a_ships_ais_text_or_an_unknown_sentence_is_not_routine() {
        assert!(!is_routine(&safety_text(999_000_001, "MAYDAY")));
        assert!(!is_routine(&located(999_000_001, 14)));
        assert!(!is_routine(&sentence("$INMOB,,A,120000")));
    }

    #[test]
    fn words_beside_a_beacons_test_make_it_no_test() {
        let test = located(970_990_001, 15);
        assert!(read(&test, NOW)[0].is_test);
        assert!(!read(&format!("{test}\nNOT A TEST"), NOW)[0].is_test);
    }

    #[test]
    fn alerts_in_different_forms_are_all_found() {
        let text = [SIT_185, &sentence(DISTRESS_CALL), &located(972_990_001, 14)].join("\n");
        let forms: Vec<_> = read(&text, NOW).iter().map(|report| report.form).collect();
        assert_eq!(forms, ["SIT 185", "DSC", "AIS beacon"]);
    }

    #[test]
    fn a_call_that_is_repeated_is_one_alert() {
        let text = format!("{}\r\n", sentence(DISTRESS_CALL)).repeat(5);
        assert_eq!(read(&text, NOW).len(), 1);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn damage_never_gives_an_impossible_position_or_time(
            changes in prop::collection::vec((any::<prop::sample::Index>(), any::<char>()), 0..20),
        ) {
            let sound = [SIT_185, &sentence(DISTRESS_CALL), &located(972_990_001, 14)].join("\n");
            let mut text: Vec<char> = sound.chars().collect();
            for (place, with) in changes {
                *place.get_mut(&mut text) = with;
            }
            for report in read(&String::from_iter(text), NOW) {
                let is_usable = |at: Position| usable_position(at.lat, at.lon).is_some();
                prop_assert!(report.position.is_none_or(is_usable));
                prop_assert!(report.position_at.is_none_or(|at| is_believable(at, NOW)));
            }
        }
    }
}
