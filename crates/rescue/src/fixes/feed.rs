//! Takes in AIS, as NMEA sentences or as a table.

use std::collections::BTreeMap;
use std::fmt;

use accounts::{Actor, ProviderKind, Right};
use egc::Problem;
use serde::Serialize;
use store::{Error, Result, Store};
use time::OffsetDateTime;

use super::{Fix, archive};
use crate::alerts;
use crate::forms::ais::Heard;
use crate::forms::beacons::{Beacons, is_beacon};
use crate::forms::stream::{self, Unreadable};
use crate::forms::{Report, is_believable};
use crate::vessels::{self, Vessel};

/// The heading of a table is looked for in so many lines.
const OPENING_LINES: usize = 40;

#[derive(Debug, Default, Serialize, utoipa::ToSchema)]
#[schema(as = AisIntake)]
#[non_exhaustive]
pub struct Intake {
    pub positions: usize,
    pub names: usize,
    /// Lines that are no sound sentence, or rows that cannot be used.
    pub unreadable: usize,
    /// Why, for the first twenty of them.
    pub reasons: Vec<String>,
    /// Active beacons and DSC alerts, which were passed to the rescue desk.
    pub alerts: usize,
    /// Beacons under test, which do not ring.
    pub tests: usize,
    /// Positions with a time in the future, which count as heard now.
    pub future_times: usize,
    /// The titles, columns and sheets of a table that were not read.
    pub left_out: Vec<String>,
}

/// As a notice to the person who gave the file.
impl fmt::Display for Intake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Positions: {}. Names: {}.", self.positions, self.names)?;
        for (label, count) in [
            ("Alerts", self.alerts),
            ("Beacons under test", self.tests),
            ("Times in the future, taken as now", self.future_times),
            ("Lines that cannot be read", self.unreadable),
        ] {
            if count > 0 {
                write!(f, " {label}: {count}.")?;
            }
        }
        self.reasons
            .first()
            .map_or(Ok(()), |why| write!(f, " {why}"))
    }
}

#[derive(Default)]
struct Decoded {
    intake: Intake,
    /// The newest of each ship.
    fixes: BTreeMap<String, Fix>,
    names: BTreeMap<String, Vessel>,
    beacons: Beacons,
    alerts: Vec<Report>,
}

impl Decoded {
    fn add(&mut self, heard: Heard, now: OffsetDateTime) {
        self.beacons.note(&heard, now);
        self.locate(&heard, now);
        let is_named = heard.name.is_some() || heard.call_sign.is_some() || heard.imo.is_some();
        if !is_named || is_beacon(&heard.mmsi) {
            return;
        }
        self.intake.names += 1;
        let known = self.names.remove(&heard.mmsi).unwrap_or_default();
        let vessel = Vessel {
            ship: heard.mmsi.clone(),
            mmsi: Some(heard.mmsi.clone()),
            name: heard.name.or(known.name),
            call_sign: heard.call_sign.or(known.call_sign),
            imo: heard.imo.or(known.imo),
            ..Vessel::default()
        };
        self.names.insert(heard.mmsi, vessel);
    }

    fn locate(&mut self, heard: &Heard, now: OffsetDateTime) {
        let Some(position) = heard.position else {
            return;
        };
        let at = heard.at.unwrap_or(now);
        let fix = Fix {
            lat: position.lat,
            lon: position.lon,
            knots: heard.knots,
            course: heard.course,
            at: Some(at.min(now)),
        };
        self.intake.positions += 1;
        self.intake.future_times += usize::from(!is_believable(at, now));
        let kept = self.fixes.entry(heard.mmsi.clone()).or_insert(fix);
        if fix.at >= kept.at {
            *kept = fix;
        }
    }

    fn finish(mut self, sound: usize, unreadable: Unreadable) -> Result<Self, Problem> {
        for report in std::mem::take(&mut self.beacons).reports() {
            if report.is_test {
                self.intake.tests += 1;
            } else {
                self.alerts.push(report);
            }
        }
        if sound == 0 && self.alerts.is_empty() {
            let why = unreadable.reasons.first();
            let message = format!(
                "Nothing in the file can be read. {} AIS is read as NMEA sentences (!AIVDM), or \
                 as a table with the columns mmsi, time, lat and lon.",
                why.map_or("It contains no data.", String::as_str)
            );
            return Err(Problem::error("nothing-read", "file", message));
        }
        self.intake.alerts = self.alerts.len();
        self.intake.unreadable = unreadable.count;
        self.intake.reasons = unreadable.reasons;
        Ok(self)
    }
}

fn decode(file: &[u8], now: OffsetDateTime) -> Result<Decoded, Problem> {
    if sheet::is_workbook(file) {
        return decode_table(file, now);
    }
    // A serial line adds bytes of noise, which must not cost the sentences round them.
    let (text, not_text) = match sheet::decode(file) {
        Ok(text) => (text, None),
        Err(why) => (String::from_utf8_lossy(file).replace('\0', " "), Some(why)),
    };
    let mut decoded = Decoded::default();
    let stream = stream::read(&text, now, |heard| decoded.add(heard, now));
    if stream.sound == 0 && stream.calls.is_empty() {
        if let Some(why) = not_text {
            return Err(why);
        }
        let mut opening = text.lines().take(OPENING_LINES);
        if opening.any(|line| line.to_lowercase().contains("mmsi")) {
            return decode_table(file, now);
        }
    }
    decoded.alerts = stream.calls;
    decoded.finish(stream.sound, stream.unreadable)
}

fn decode_table(file: &[u8], now: OffsetDateTime) -> Result<Decoded, Problem> {
    let mut decoded = Decoded::default();
    let archive = archive::read(file, |heard| decoded.add(heard, now))?;
    decoded.intake.left_out = archive.left_out;
    decoded.finish(archive.sound, archive.unreadable)
}

/// What [`take_ais`] would answer, with nothing stored and nothing rung.
pub fn check_ais(file: &[u8], now: OffsetDateTime) -> Result<Intake> {
    Ok(decode(file, now)?.intake)
}

/// From a rescue centre or a network. A sentence with no time counts as heard now.
#[tracing::instrument(skip_all)]
pub async fn take_ais(store: &Store, actor: &Actor, file: &[u8]) -> Result<Intake> {
    if !actor.may(Right::Network) && actor.provider_for(Right::Listen)?.kind != ProviderKind::Rcc {
        return Err(Error::Forbidden(
            "Only a rescue centre or a network supplies ships' positions.".into(),
        ));
    }
    let file = file.to_vec();
    let now = store.clock.now();
    let decoded = tokio::task::spawn_blocking(move || decode(&file, now))
        .await
        .map_err(Error::caused_by)??;
    // The alerts go first, and one that fails does not hold back the others.
    let mut rung = Ok(());
    for report in &decoded.alerts {
        rung = rung.and(alerts::from_beacon(store, actor, report).await);
    }
    super::write(store, &decoded.fixes, "ais").await?;
    let names: Vec<Vessel> = decoded.names.into_values().collect();
    vessels::write(&mut *store.pool.acquire().await?, &names, false).await?;
    rung.map(|()| decoded.intake)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forms::examples::*;

    const SHIP: u32 = 999_000_001;

    fn decoded(lines: &[String]) -> Decoded {
        decode(lines.join("\n").as_bytes(), NOW).unwrap()
    }

    fn refusal(file: &[u8]) -> String {
        check_ais(file, NOW).unwrap_err().to_string()
    }

    #[test]
    fn a_line_that_is_no_sentence_is_counted() {
        let intake = decoded(&["noise\0\n".into(), located(SHIP, 0)]).intake;
        assert_eq!((intake.positions, intake.unreadable), (1, 1));
        assert_eq!(intake.reasons, ["Line 1: it is not an NMEA sentence."]);
    }

    #[test]
    fn a_file_with_nothing_to_read_is_refused_with_the_reason() {
        assert!(refusal(b"").contains("no data"));
        assert!(refusal(b"Dear colleague").contains("not an NMEA sentence"));
        assert!(refusal(b"!AIVDM,1,1,,A,1000000,0*00").contains("checksum"));
        assert!(refusal(b"%PDF-1.7").contains("PDF"));
        assert!(
            refusal(b"mmsi,lat,lon\n999000001,1,2").contains("no column with the heading time")
        );
        assert!(refusal(b"mmsi,time,lat,lon\n999000001,3/4/2026,1,2").contains("year first"));
    }

    #[test]
    fn sound_sentences_of_other_kinds_are_no_fault() {
        for body in ["$GPZDA,120000,10,03,2026,,", "!AIVDM,1,1,,A,G000000000,0"] {
            assert_eq!(decoded(&[sentence(body)]).intake.unreadable, 0);
        }
    }

    #[test]
    fn an_older_fix_never_replaces_a_newer() {
        let older = format!("{},1700000000", located_at(SHIP, 0, 10, 10));
        let fixes = decoded(&[located(SHIP, 0), older]).fixes;
        assert_eq!(fixes["999000001"].lat, 40.0);
    }

    #[test]
    fn a_time_in_the_future_does_not_hold_back_the_next_fix() {
        let ahead = format!("{},4000000000", located_at(SHIP, 0, 10, 10));
        let decoded = decoded(&[ahead, located(SHIP, 0)]);
        assert_eq!(decoded.fixes["999000001"].lat, 40.0);
        assert_eq!(decoded.intake.future_times, 1);
    }

    #[test]
    fn a_dsc_alert_in_an_ais_feed_is_not_lost() {
        let alerts = decoded(&[located(SHIP, 0), sentence(DISTRESS_CALL)]).alerts;
        assert_eq!(alerts[0].form, "DSC");
    }
}
