//! AIS-SARTs, man-overboard beacons and EPIRBs, which are known by their MMSI.

use std::collections::BTreeMap;

use chart::Position;
use time::OffsetDateTime;

use super::ais::{Heard, Status};
use super::{Report, is_believable};

/// `fixes/nearby.sql` knows the same three.
fn nature(mmsi: &str) -> Option<&'static str> {
    match mmsi.get(..3)? {
        "970" => Some("AIS-SART ACTIVATED"),
        "972" => Some("MAN OVERBOARD. AIS BEACON ACTIVATED"),
        "974" => Some("EPIRB ACTIVATED, HEARD ON AIS"),
        _ => None,
    }
}

pub fn is_beacon(mmsi: &str) -> bool {
    nature(mmsi).is_some()
}

#[derive(Default)]
struct Beacon {
    says_active: bool,
    says_test: bool,
    newest: Option<Sighting>,
    text: Option<String>,
    /// The message that shows best why it rings.
    evidence: String,
}

struct Sighting {
    position: Position,
    at: Option<OffsetDateTime>,
    whole: String,
}

/// A beacon sends eight messages a minute. They make one report.
#[derive(Default)]
pub struct Beacons(BTreeMap<String, Beacon>);

impl Beacons {
    pub fn note(&mut self, heard: &Heard, now: OffsetDateTime) {
        if !is_beacon(&heard.mmsi) {
            return;
        }
        let beacon = self.0.entry(heard.mmsi.clone()).or_default();
        let status = heard.text.as_deref().map_or(heard.status, status_in);
        if status == Status::Active || !beacon.says_active {
            beacon.evidence.clone_from(&heard.whole);
        }
        beacon.says_active |= status == Status::Active;
        beacon.says_test |= status == Status::Test;
        if heard.text.is_some() {
            beacon.text.clone_from(&heard.text);
        }
        let at = heard.at.filter(|at| is_believable(*at, now));
        let is_newest = |kept: &Sighting| at.unwrap_or(now) >= kept.at.unwrap_or(now);
        if let Some(position) = heard.position
            && beacon.newest.as_ref().is_none_or(is_newest)
        {
            beacon.newest = Some(Sighting {
                position,
                at,
                whole: heard.whole.clone(),
            });
        }
    }

    pub fn reports(self) -> impl Iterator<Item = Report> {
        self.0.into_iter().map(|(mmsi, beacon)| beacon.report(mmsi))
    }
}

fn status_in(text: &str) -> Status {
    let has = |word| text.split([' ', '-', '_', '.']).any(|found| found == word);
    if has("TEST") && !["ACTIVE", "NOT", "NO"].into_iter().any(has) {
        Status::Test
    } else {
        Status::Active
    }
}

impl Beacon {
    fn report(self, mmsi: String) -> Report {
        let mut report = Report {
            form: "AIS beacon",
            whole: self.evidence,
            nature: nature(&mmsi).map(String::from),
            mmsi: Some(mmsi),
            is_test: self.says_test && !self.says_active,
            ..Report::default()
        };
        if let Some(text) = self.text {
            report.remarks.push(format!("The beacon says: {text}."));
        }
        if let Some(newest) = self.newest {
            report.position = Some(newest.position);
            report.position_at = newest.at;
            if newest.whole != report.whole {
                report.whole = format!("{}\n{}", newest.whole, report.whole);
            }
        }
        report
    }
}

#[cfg(test)]
mod tests {
    use chart::Position;

    use crate::forms::examples::*;
    use crate::forms::read;

    const SART: u32 = 970_990_001;

    fn is_test(lines: &[String]) -> bool {
        read(&lines.join("\n"), NOW)[0].is_test
    }

    #[test]
    fn each_kind_of_beacon_says_what_it_is() {
        for (mmsi, word) in [
            (SART, "SART"),
            (972_990_001, "MAN OVERBOARD"),
            (974_990_001, "EPIRB"),
        ] {
            let report = read(&located(mmsi, 14), NOW).remove(0);
            assert!(report.nature.unwrap().contains(word));
            assert_eq!(report.position, Some(Position::new(40.0, -50.0)));
        }
    }

    #[test]
    fn each_part_of_a_test_is_a_test() {
        assert!(is_test(&[located(SART, 15)]));
        assert!(is_test(&[safety_text(SART, "SART TEST")]));
    }

    #[test]
    fn one_sign_of_distress_outweighs_a_test() {
        assert!(!is_test(&[
            located(SART, 14),
            safety_text(SART, "SART TEST")
        ]));
        assert!(!is_test(&[
            safety_text(SART, "SART ACTIVE"),
            located(SART, 15)
        ]));
        assert!(!is_test(&[safety_text(SART, "NOT A TEST")]));
    }

    #[test]
    fn a_beacon_with_an_odd_status_is_no_test() {
        assert!(!is_test(&[located(SART, 0)]));
    }

    #[test]
    fn a_beacon_with_no_fix_is_still_an_alert() {
        let report = read(&located_at(SART, 14, 91, 181), NOW).remove(0);
        assert_eq!((report.position, report.is_test), (None, false));
    }

    #[test]
    fn many_messages_make_one_report_with_the_newest_position() {
        let newer = located_at(SART, 14, 41, -50);
        let older = located_at(SART, 14, 42, -50);
        let reports = read(&format!("{newer},1700000060\n{older},1700000000"), NOW);
        assert_eq!(reports.len(), 1);
        assert_eq!(reports[0].position, Some(Position::new(41.0, -50.0)));
    }
}
