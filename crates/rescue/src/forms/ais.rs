//! What one AIS message says, of the kinds that a rescue centre uses.

use ais::messages::AisMessage;
use ais::messages::position_report::NavigationStatus;
use ais::messages::static_data_report::MessagePart;
use chart::Position;
use time::OffsetDateTime;

use super::fragments::Payload;
use super::usable_position;

/// The type and the MMSI take 38 bits.
const FEWEST_LETTERS: usize = 7;
const USED_TYPES: [u8; 9] = [1, 2, 3, 5, 14, 18, 19, 24, 27];
const LAST_TYPE: u8 = 28;

#[derive(Debug, Default)]
pub struct Heard {
    pub mmsi: String,
    pub at: Option<OffsetDateTime>,
    pub position: Option<Position>,
    pub knots: Option<f32>,
    pub course: Option<f32>,
    pub status: Status,
    /// A safety broadcast.
    pub text: Option<String>,
    pub name: Option<String>,
    pub call_sign: Option<String>,
    pub imo: Option<String>,
    /// The sentences or the row.
    pub whole: String,
}

/// The navigational status, as a beacon means it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// 14.
    Active,
    /// 15.
    Test,
    #[default]
    Other,
}

impl Status {
    fn of(status: Option<NavigationStatus>) -> Self {
        match status {
            Some(NavigationStatus::AisSartIsActive) => Self::Active,
            None => Self::Test,
            Some(_) => Self::Other,
        }
    }
}

impl Heard {
    pub fn may_ask_for_help(&self) -> bool {
        self.status == Status::Active || self.text.is_some()
    }

    fn of(mmsi: u32) -> Self {
        Self {
            mmsi: format!("{mmsi:09}"),
            ..Self::default()
        }
    }
}

/// The four kinds of position report share their fields' names, but no trait.
macro_rules! located {
    ($report:expr) => {
        Heard {
            position: position($report.latitude, $report.longitude),
            knots: $report.speed_over_ground,
            course: $report.course_over_ground,
            ..Heard::of($report.mmsi)
        }
    };
}

fn position(lat: Option<f32>, lon: Option<f32>) -> Option<Position> {
    usable_position(lat?.into(), lon?.into())
}

fn unpadded(text: &str) -> Option<String> {
    let text = text.trim_matches([' ', '@']);
    (!text.is_empty()).then(|| text.to_owned())
}

/// `None` for a sound message of another kind.
pub(super) fn decode(payload: Payload) -> Result<Option<Heard>, &'static str> {
    const DAMAGED: &str = "its AIS message is incomplete or damaged.";
    // The decoder panics on these.
    if payload.letters.len() < FEWEST_LETTERS || payload.fill_bits > 5 {
        return Err(DAMAGED);
    }
    let bytes = ais::messages::unarmor(payload.letters.as_bytes(), payload.fill_bits)
        .map_err(|_| DAMAGED)?;
    let message_type = bytes[0] >> 2;
    if !(1..=LAST_TYPE).contains(&message_type) {
        return Err(DAMAGED);
    }
    if !USED_TYPES.contains(&message_type) {
        return Ok(None);
    }
    let message = ais::messages::parse(&bytes).map_err(|_| DAMAGED)?;
    let Some(heard) = content(message) else {
        return Ok(None);
    };
    if crate::casualty::mmsi(&heard.mmsi).is_none() {
        return Err("its MMSI is not valid.");
    }
    Ok(Some(Heard {
        at: payload.at,
        whole: payload.whole,
        ..heard
    }))
}

fn content(message: AisMessage) -> Option<Heard> {
    Some(match message {
        AisMessage::PositionReport(report) => Heard {
            status: Status::of(report.navigation_status),
            ..located!(report)
        },
        AisMessage::LongRangeAisBroadcastMessage(report) => Heard {
            status: Status::of(report.navigation_status),
            ..located!(report)
        },
        AisMessage::StandardClassBPositionReport(report) => located!(report),
        AisMessage::ExtendedClassBPositionReport(report) => Heard {
            name: unpadded(&report.name),
            ..located!(report)
        },
        AisMessage::SafetyRelatedBroadcastMessage(broadcast) => Heard {
            text: unpadded(&broadcast.text),
            ..Heard::of(broadcast.mmsi)
        },
        AisMessage::StaticAndVoyageRelatedData(data) => Heard {
            name: unpadded(&data.vessel_name),
            call_sign: unpadded(&data.callsign),
            imo: crate::vessels::read_imo(&data.imo_number.to_string()).ok(),
            ..Heard::of(data.mmsi)
        },
        AisMessage::StaticDataReport(data) => match &data.message_part {
            MessagePart::PartA { vessel_name } => Heard {
                name: unpadded(vessel_name),
                ..Heard::of(data.mmsi)
            },
            MessagePart::PartB { callsign, .. } => Heard {
                call_sign: unpadded(callsign),
                ..Heard::of(data.mmsi)
            },
            MessagePart::Unknown(_) => return None,
        },
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::forms::examples::seeded;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, ..seeded() })]

        #[test]
        fn any_payload_gives_a_sound_mmsi_or_nothing(
            letters in "[1235>BCHK][0-W`-w]{0,80}",
            fill_bits in 0..8_usize,
        ) {
            let whole = String::new();
            let payload = Payload { letters, fill_bits, at: None, whole, sentences: 1 };
            if let Ok(Some(heard)) = decode(payload) {
                prop_assert_eq!(heard.mmsi.len(), 9);
            }
        }
    }
}
