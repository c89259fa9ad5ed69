//! The API's `MsiContent`, read as its specification words it.

use serde_json::Value;
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

use crate::Station;
use crate::call::{Call, Reach, Rhythm};

const INTERVAL_HOURS: [i64; 16] = [1, 2, 3, 4, 5, 6, 12, 18, 24, 30, 36, 48, 60, 72, 96, 120];
const BROADCAST_TYPES: [&str; 4] = [
    "SARBroadcast",
    "MetBroadcast",
    "NavBroadcast",
    "PiracyBroadcast",
];
const LONGEST_PAYLOAD: usize = 65_535;
const ECHO_MINUTES: i64 = 6;
const MOST_IRIDIUM_REPEATS: i64 = 99;
/// So that a distant end time cannot fill the memory.
const MOST_REPEATS: i64 = 100_000;

/// The words of a 400.
type Complaint = &'static str;

pub(super) struct Content {
    /// Its rhythm is settled when it is sent.
    call: Call,
    start: Option<OffsetDateTime>,
    end: Option<OffsetDateTime>,
    repetition: Option<Repetition>,
    echo: bool,
}

#[derive(Clone, Copy)]
struct Repetition {
    minutes: i64,
    till_cancelled: bool,
}

impl Content {
    pub fn read(fields: &Value, station: &Station, id: &str) -> Result<Self, Complaint> {
        let broadcast = &fields["broadcast"];
        let service = BROADCAST_TYPES
            .into_iter()
            .find(|name| broadcast["broadcastType"] == *name);
        let service = service
            .filter(|name| broadcast["msiType"] == *name)
            .ok_or("BAD BROADCAST TYPE")?;
        let is_rescue = service == "SARBroadcast";
        let priority = match broadcast["priority"].as_str() {
            Some("SAFETY") => 1,
            Some("URGENCY") => 2,
            Some("DISTRESS") if is_rescue => 3,
            _ => return Err("BAD PRIORITY"),
        };
        if matches!(service, "NavBroadcast" | "PiracyBroadcast")
            && !broadcast["isPiracyWarning"].is_boolean()
        {
            return Err("isPiracyWarning IS REQUIRED");
        }
        let reach = match broadcast.get(if is_rescue { "geometry" } else { "area" }) {
            Some(area) => reach(area).ok_or("BAD AREA")?,
            None if is_rescue => Reach::Everyone,
            None => return Err("AN AREA IS REQUIRED"),
        };
        let text = fields["payload"]
            .as_str()
            .filter(|text| (1..=LONGEST_PAYLOAD).contains(&text.len()));
        let text = text
            .filter(|text| text.is_ascii() || fields["eightBit"] == true)
            .ok_or("BAD PAYLOAD")?;
        let named = fields["namedArea"]["name"]
            .as_str()
            .map(|name| format!(" {name}"))
            .unwrap_or_default();
        let call = Call {
            station: station.id.into(),
            network: station.name.into(),
            regions: vec![],
            header: format!("{service} {reach}{named}"),
            priority,
            service: service.into(),
            reach,
            rhythm: Rhythm {
                minutes: vec![0],
                cycle: None,
            },
            text: text.into(),
            alias: id.into(),
            frame: None,
            silent: false,
        };
        Ok(Self {
            call,
            start: fields.get("startTime").map(time).transpose()?,
            end: fields.get("endTime").map(time).transpose()?,
            repetition: fields.get("repetition").map(repetition).transpose()?,
            echo: fields["echoes"] == 1,
        })
    }

    /// None if its end time leaves no broadcast.
    pub fn sent_at(&self, now: OffsetDateTime) -> Option<Call> {
        let first = self
            .start
            .map_or(0, |start| (start - now).whole_minutes().max(0));
        let turn = if self.echo {
            vec![first, first + ECHO_MINUTES]
        } else {
            vec![first]
        };
        let minutes_left = self
            .end
            .map(|end| (end - now).whole_seconds().div_euclid(60));
        let most = if self.call.network == "iridium" {
            MOST_IRIDIUM_REPEATS
        } else {
            MOST_REPEATS
        };
        let every = self.repetition.map_or(0, |repetition| repetition.minutes);
        let repeats = match (
            self.repetition.map(|repetition| repetition.till_cancelled),
            minutes_left,
        ) {
            (None, _) => 0,
            (Some(false), _) => 1,
            (Some(true), Some(left)) => (left / every).min(most),
            (Some(true), None) => {
                return Some(Call {
                    rhythm: Rhythm {
                        minutes: turn,
                        cycle: Some(every),
                    },
                    ..self.call.clone()
                });
            }
        };
        let minutes: Vec<i64> = (0..=repeats)
            .flat_map(|repeat| turn.iter().map(move |minute| repeat * every + minute))
            .filter(|minute| minutes_left.is_none_or(|left| *minute <= left))
            .collect();
        (!minutes.is_empty()).then(|| Call {
            rhythm: Rhythm {
                minutes,
                cycle: None,
            },
            ..self.call.clone()
        })
    }
}

fn time(field: &Value) -> Result<OffsetDateTime, Complaint> {
    field
        .as_str()
        .and_then(|text| OffsetDateTime::parse(text, &Rfc3339).ok())
        .ok_or("BAD TIME")
}

fn repetition(field: &Value) -> Result<Repetition, Complaint> {
    let hours = field["intervalHours"]
        .as_i64()
        .filter(|hours| INTERVAL_HOURS.contains(hours));
    Ok(Repetition {
        minutes: 60 * hours.ok_or("BAD intervalHours")?,
        till_cancelled: field["repeatTillCancelled"]
            .as_bool()
            .ok_or("repeatTillCancelled IS REQUIRED")?,
    })
}

fn reach(area: &Value) -> Option<Reach> {
    let number = |key: &str| area[key].as_f64();
    Some(match area["geometryType"].as_str() {
        Some("Circle") => Reach::Circle {
            lat: number("lat")?,
            lon: number("lon")?,
            miles: number("radiusNm")?,
        },
        Some("Rectangle") => Reach::Rectangle {
            south: number("minLat")?,
            west: number("leftLon")?,
            north: number("minLat")? + number("heightDegrees")?,
            east: number("leftLon")? + number("widthDegrees")?,
        },
        Some(_) => return None,
        None => {
            let code = area["navAreaCode"]
                .as_u64()
                .or(area["metAreaCode"].as_u64());
            let code = code.filter(|code| (1..=21).contains(code))? as u8;
            match area["coastalWarningAreaCode"].as_str() {
                Some(_) if !area["subjectIndicator"].is_string() => return None,
                Some(letter) => Reach::Coastal {
                    area: code,
                    letter: letter.chars().next()?,
                },
                None => Reach::Area(code),
            }
        }
    })
}
