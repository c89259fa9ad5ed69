//! AIS, as NMEA sentences.

use std::collections::BTreeMap;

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

fn decode(text: &str) -> (Intake, BTreeMap<String, Fix>, Vec<Vessel>) {
    let (mut parser, mut intake, mut fixes, mut names) = (
        AisParser::new(),
        Intake::default(),
        BTreeMap::<_, Fix>::new(),
        Vec::new(),
    );
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (tag, sentence) = line.split_at(line.find('!').unwrap_or(0));
        // The decoder trusts some lengths in a payload, and a feed must outlive one bad line.
        let message = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            parser.parse(sentence.as_bytes(), true)
        })) {
            Ok(Ok(AisFragments::Complete(sentence))) => sentence.message,
            Ok(Ok(AisFragments::Incomplete(_))) => None,
            _ => {
                intake.unreadable += 1;
                None
            }
        };
        let mut locate = |mmsi: u32, lat: Option<f32>, lon: Option<f32>, knots, course| {
            let fix = lat
                .zip(lon)
                .map(|(lat, lon)| Fix {
                    lat: lat.into(),
                    lon: lon.into(),
                    knots,
                    course,
                    at: tagged_time(tag),
                })
                .filter(Fix::is_possible);
            if let Some(fix) = fix {
                intake.positions += 1;
                fixes
                    .entry(format!("{mmsi:09}"))
                    .and_modify(|kept| *kept = if fix.at >= kept.at { fix } else { *kept })
                    .or_insert(fix);
            }
        };
        let mut name = |mmsi: u32, name: &str, call_sign: &str, imo: u32| {
            let (ship, filled) = (format!("{mmsi:09}"), |text: &str| {
                Some(text.trim_matches([' ', '@']).to_owned()).filter(|text| !text.is_empty())
            });
            names.push(Vessel {
                mmsi: Some(ship.clone()),
                ship,
                name: filled(name),
                call_sign: filled(call_sign),
                imo: vessels::read_imo(&imo.to_string()).ok(),
                ..Vessel::default()
            });
        };
        match message {
            Some(AisMessage::PositionReport(it)) => locate(
                it.mmsi,
                it.latitude,
                it.longitude,
                it.speed_over_ground,
                it.course_over_ground,
            ),
            Some(AisMessage::StandardClassBPositionReport(it)) => locate(
                it.mmsi,
                it.latitude,
                it.longitude,
                it.speed_over_ground,
                it.course_over_ground,
            ),
            Some(AisMessage::ExtendedClassBPositionReport(it)) => locate(
                it.mmsi,
                it.latitude,
                it.longitude,
                it.speed_over_ground,
                it.course_over_ground,
            ),
            Some(AisMessage::LongRangeAisBroadcastMessage(it)) => locate(
                it.mmsi,
                it.latitude,
                it.longitude,
                it.speed_over_ground,
                it.course_over_ground,
            ),
            Some(AisMessage::StaticAndVoyageRelatedData(it)) => {
                name(it.mmsi, &it.vessel_name, &it.callsign, it.imo_number)
            }
            Some(AisMessage::StaticDataReport(it)) => match &it.message_part {
                MessagePart::PartA { vessel_name } => name(it.mmsi, vessel_name, "", 0),
                MessagePart::PartB { callsign, .. } => name(it.mmsi, "", callsign, 0),
                MessagePart::Unknown(_) => {}
            },
            _ => {}
        }
    }
    (
        Intake {
            names: names.len(),
            ..intake
        },
        fixes,
        names,
    )
}

/// From a rescue centre or a network. A sentence with no TAG time counts as heard now.
pub async fn take_ais(store: &Store, actor: &Actor, file: &[u8]) -> Result<Intake> {
    if !actor.may(Right::Network) && actor.provider_for(Right::Listen)?.kind != ProviderKind::Rcc {
        return Err(Error::Forbidden(
            "Only a rescue centre or a network supplies ships' positions.".into(),
        ));
    }
    let text = sheet::decode(file).unwrap_or_else(|_| String::from_utf8_lossy(file).into());
    let (intake, fixes, names) = tokio::task::spawn_blocking(move || decode(&text))
        .await
        .map_err(Error::internal)?;
    super::write(store, &fixes, "ais").await?;
    vessels::write(&mut *store.pool.acquire().await?, &names, false).await?;
    Ok(intake)
}
