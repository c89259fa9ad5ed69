//! AIS, as NMEA sentences.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use accounts::{Actor, ProviderKind, Right};
use ais::messages::AisMessage;
use ais::messages::static_data_report::MessagePart;
use ais::{AisFragments, AisParser};
use serde::Serialize;
use store::{Error, Result, Store};
use time::OffsetDateTime;

use super::Fix;
use crate::vessels::{self, Vessel};

#[derive(Debug, Default, Serialize, utoipa::ToSchema)]
#[schema(as = AisIntake)]
#[non_exhaustive]
pub struct Intake {
    pub positions: usize,
    pub names: usize,
    /// Lines that are no sound AIS sentence.
    pub unreadable: usize,
}

/// The time in a TAG block, `\c:1700000000*hh\`, in seconds or milliseconds.
fn tagged_time(tag: &str) -> Option<OffsetDateTime> {
    let stamp: i64 = tag
        .split(['\\', ',', '*'])
        .find_map(|field| field.strip_prefix("c:"))?
        .parse()
        .ok()?;
    OffsetDateTime::from_unix_timestamp(if stamp > 100_000_000_000 {
        stamp / 1000
    } else {
        stamp
    })
    .ok()
    .filter(|at| at.year() > 2000)
}

/// What the four kinds of position report have in common.
struct Motion {
    lat: Option<f32>,
    lon: Option<f32>,
    knots: Option<f32>,
    course: Option<f32>,
}

#[derive(Default)]
struct Decoded {
    intake: Intake,
    /// The newest of each ship.
    fixes: BTreeMap<String, Fix>,
    names: Vec<Vessel>,
}

impl Decoded {
    fn add(&mut self, message: AisMessage, at: Option<OffsetDateTime>) {
        match message {
            AisMessage::PositionReport(report) => self.locate(
                report.mmsi,
                Motion {
                    lat: report.latitude,
                    lon: report.longitude,
                    knots: report.speed_over_ground,
                    course: report.course_over_ground,
                },
                at,
            ),
            AisMessage::StandardClassBPositionReport(report) => self.locate(
                report.mmsi,
                Motion {
                    lat: report.latitude,
                    lon: report.longitude,
                    knots: report.speed_over_ground,
                    course: report.course_over_ground,
                },
                at,
            ),
            AisMessage::ExtendedClassBPositionReport(report) => self.locate(
                report.mmsi,
                Motion {
                    lat: report.latitude,
                    lon: report.longitude,
                    knots: report.speed_over_ground,
                    course: report.course_over_ground,
                },
                at,
            ),
            AisMessage::LongRangeAisBroadcastMessage(report) => self.locate(
                report.mmsi,
                Motion {
                    lat: report.latitude,
                    lon: report.longitude,
                    knots: report.speed_over_ground,
                    course: report.course_over_ground,
                },
                at,
            ),
            AisMessage::StaticAndVoyageRelatedData(data) => {
                self.name(
                    data.mmsi,
                    &data.vessel_name,
                    &data.callsign,
                    data.imo_number,
                );
            }
            AisMessage::StaticDataReport(data) => match &data.message_part {
                MessagePart::PartA { vessel_name } => self.name(data.mmsi, vessel_name, "", 0),
                MessagePart::PartB { callsign, .. } => self.name(data.mmsi, "", callsign, 0),
                MessagePart::Unknown(_) => {}
            },
            _ => {}
        }
    }

    fn locate(&mut self, mmsi: u32, motion: Motion, at: Option<OffsetDateTime>) {
        let Some((lat, lon)) = motion.lat.zip(motion.lon) else {
            return;
        };
        let fix = Fix {
            lat: lat.into(),
            lon: lon.into(),
            knots: motion.knots,
            course: motion.course,
            at,
        };
        if !fix.is_possible() {
            return;
        }
        self.intake.positions += 1;
        let kept = self.fixes.entry(format!("{mmsi:09}")).or_insert(fix);
        if fix.at >= kept.at {
            *kept = fix;
        }
    }

    fn name(&mut self, mmsi: u32, name: &str, call_sign: &str, imo: u32) {
        let ship = format!("{mmsi:09}");
        self.intake.names += 1;
        self.names.push(Vessel {
            mmsi: Some(ship.clone()),
            ship,
            name: unpadded(name),
            call_sign: unpadded(call_sign),
            imo: vessels::read_imo(&imo.to_string()).ok(),
            ..Vessel::default()
        });
    }
}

fn unpadded(text: &str) -> Option<String> {
    let text = text.trim_matches([' ', '@']);
    (!text.is_empty()).then(|| text.to_owned())
}

fn decode(text: &str) -> Decoded {
    let mut parser = AisParser::new();
    let mut decoded = Decoded::default();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (tag, sentence) = line.split_at(line.find('!').unwrap_or(0));
        // The decoder trusts some lengths in a payload, and a feed must outlive one bad line.
        let parse = AssertUnwindSafe(|| parser.parse(sentence.as_bytes(), true));
        match catch_unwind(parse) {
            Ok(Ok(AisFragments::Complete(sentence))) => {
                if let Some(message) = sentence.message {
                    decoded.add(message, tagged_time(tag));
                }
            }
            Ok(Ok(AisFragments::Incomplete(_))) => {}
            _ => decoded.intake.unreadable += 1,
        }
    }
    decoded
}

/// From a rescue centre or a network. A sentence with no TAG time counts as heard now.
#[tracing::instrument(skip_all)]
pub async fn take_ais(store: &Store, actor: &Actor, file: &[u8]) -> Result<Intake> {
    if !actor.may(Right::Network) && actor.provider_for(Right::Listen)?.kind != ProviderKind::Rcc {
        return Err(Error::Forbidden(
            "Only a rescue centre or a network supplies ships' positions.".into(),
        ));
    }
    let text = sheet::decode(file).unwrap_or_else(|_| String::from_utf8_lossy(file).into());
    let Decoded {
        intake,
        fixes,
        names,
    } = tokio::task::spawn_blocking(move || decode(&text))
        .await
        .map_err(Error::caused_by)?;
    super::write(store, &fixes, "ais").await?;
    vessels::write(&mut *store.pool.acquire().await?, &names, false).await?;
    Ok(intake)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_time_reads_the_same_in_seconds_and_milliseconds() {
        let expected = OffsetDateTime::from_unix_timestamp(1_700_000_000).ok();
        assert_eq!(tagged_time("c:1700000000*00"), expected);
        assert_eq!(tagged_time("c:1700000000000*00"), expected);
    }

    #[test]
    fn a_line_that_is_no_sentence_is_counted() {
        assert_eq!(decode("noise\n\n").intake.unreadable, 1);
    }
}
