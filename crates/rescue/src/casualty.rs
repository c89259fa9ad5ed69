//! Who is in distress, and where. It is read from whatever came, and nothing in it is ever a reason
//! to refuse.

use chart::Position;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use time::{Duration, OffsetDateTime};

const LONGEST_FIELD: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Casualty {
    pub name: Option<String>,
    pub mmsi: Option<String>,
    pub imo: Option<String>,
    pub call_sign: Option<String>,
    pub mobile: Option<String>,
    pub nature: Option<String>,
    pub persons: Option<String>,
    pub position: Option<Position>,
    #[serde(with = "time::serde::rfc3339::option")]
    pub position_at: Option<OffsetDateTime>,
    /// What stood in place of a position that cannot be used.
    pub doubtful_position: Option<String>,
}

/// Digits alone, with the leading zeros that a number loses.
pub(crate) fn mmsi(typed: &str) -> Option<String> {
    let digits: String = typed
        .trim()
        .trim_end_matches(".0")
        .chars()
        .filter(|c| !c.is_whitespace())
        .collect();
    ((7..=9).contains(&digits.len())
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && digits.bytes().any(|byte| byte != b'0'))
    .then(|| format!("{digits:0>9}"))
}

/// How a ship is named in the API: its MMSI or mobile number.
pub(crate) fn ship_name(typed: &str) -> Option<String> {
    let plain: String = typed
        .chars()
        .filter(|c| !" +-()".contains(*c))
        .collect::<String>()
        .to_uppercase();
    mmsi(&plain).or_else(|| {
        ((3..=20).contains(&plain.len())
            && plain.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && plain.bytes().any(|byte| byte != b'0'))
        .then_some(plain)
    })
}

/// Any JSON value as one short line.
fn text_of(value: &Value) -> Option<String> {
    let text = match value {
        Value::Null => return None,
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let line = text.replace(char::is_control, " ");
    let line: String = line.trim().chars().take(LONGEST_FIELD).collect();
    (!line.is_empty()).then_some(line)
}

impl Casualty {
    pub fn read(alert: &Value, now: OffsetDateTime) -> Self {
        let field = |name: &str| text_of(&alert[name]);
        let holder = if alert["position"].is_object() {
            &alert["position"]
        } else {
            alert
        };
        let given = match (text_of(&holder["lat"]), text_of(&holder["lon"])) {
            (None, None) => field("position"),
            (lat, lon) => Some(format!(
                "{} {}",
                lat.unwrap_or_default(),
                lon.unwrap_or_default()
            )),
        };
        // A terminal that has no fix reports 0 0.
        let position = given
            .as_deref()
            .and_then(|given| msi::read_position(given).ok())
            .filter(|at| (at.lat, at.lon) != (0.0, 0.0));
        let at = field("position_at")
            .and_then(|at| sheet::read_time(&at, None).ok())
            .filter(|at| *at < now + Duration::minutes(10));
        Self {
            name: field("name"),
            mmsi: field("mmsi").map(|typed| mmsi(&typed).unwrap_or(typed)),
            imo: field("imo"),
            call_sign: field("call_sign"),
            mobile: field("mobile"),
            nature: field("nature"),
            persons: field("persons"),
            position_at: position.map(|_| at.unwrap_or(now)),
            doubtful_position: given.filter(|_| position.is_none()),
            position,
        }
    }

    /// With whatever the later report adds. A position gives way only to a newer one.
    pub fn updated(&self, later: &Self) -> Self {
        let or =
            |later: &Option<String>, earlier: &Option<String>| later.clone().or(earlier.clone());
        let located = if later.position_at >= self.position_at {
            later
        } else {
            self
        };
        Self {
            name: or(&later.name, &self.name),
            mmsi: or(&later.mmsi, &self.mmsi),
            imo: or(&later.imo, &self.imo),
            call_sign: or(&later.call_sign, &self.call_sign),
            mobile: or(&later.mobile, &self.mobile),
            nature: or(&later.nature, &self.nature),
            persons: or(&later.persons, &self.persons),
            position: located.position,
            position_at: located.position_at,
            doubtful_position: located.doubtful_position.clone(),
        }
    }

    pub(crate) fn ships(&self) -> Vec<String> {
        self.mmsi
            .as_deref()
            .and_then(mmsi)
            .into_iter()
            .chain(self.mobile.as_deref().and_then(ship_name))
            .collect()
    }

    pub fn title(&self) -> String {
        [&self.name, &self.call_sign, &self.mmsi, &self.mobile]
            .into_iter()
            .flatten()
            .next()
            .map_or("Unidentified vessel".into(), Clone::clone)
    }

    pub fn identity(&self) -> String {
        let marks = [
            ("CALL SIGN", &self.call_sign),
            ("MMSI", &self.mmsi),
            ("IMO", &self.imo),
        ]
        .into_iter()
        .filter_map(|(label, value)| Some(format!("{label} {}", value.as_ref()?)));
        let mobile = self
            .mobile
            .iter()
            .filter(|_| self.mmsi.is_none())
            .map(|mobile| format!("MOBILE NUMBER {mobile}"));
        std::iter::once(self.name.clone().unwrap_or("UNIDENTIFIED VESSEL".into()))
            .chain(marks)
            .chain(mobile)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn whereabouts(&self) -> String {
        self.position
            .zip(self.position_at)
            .map_or("POSITION UNKNOWN".into(), |(position, at)| {
                format!("POSITION {position} AT {}", msi::time_group(at))
            })
    }

    pub fn summary(&self) -> String {
        let persons = self
            .persons
            .as_ref()
            .map(|persons| format!(" {persons} PERSONS ON BOARD."))
            .unwrap_or_default();
        format!(
            "{}.\n{}.\n{}.{persons}",
            self.identity(),
            self.whereabouts(),
            self.nature
                .as_deref()
                .unwrap_or("NATURE OF DISTRESS UNKNOWN")
        )
    }
}

/// A text that passes every check, whatever a ship has put into it: a relay cannot wait for a name
/// to be respelt.
pub(crate) fn sendable(text: &str) -> String {
    let mut text = egc::Converted::from_typed(text)
        .text
        .replace("ZCZC", "ZC ZC");
    while text.contains("NNNN") {
        text = text.replace("NNNN", "NN NN");
    }
    text.lines()
        .map(|line| {
            if egc::Text::new(line).is_ok() {
                line.into()
            } else {
                format!("REPORTED: {line}")
            }
        })
        .collect::<Vec<_>>()
        .join("\n")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::json;

    use super::*;

    fn read(alert: Value) -> Casualty {
        Casualty::read(&alert, OffsetDateTime::UNIX_EPOCH)
    }

    #[test]
    fn a_position_is_taken_in_any_form() {
        for alert in [
            json!({"lat": 39.5, "lon": "-59.25"}),
            json!({"position": {"lat": 39.5, "lon": -59.25}}),
            json!({"position": "39-30N 059-15W"}),
        ] {
            assert_eq!(read(alert).position, Some(Position::new(39.5, -59.25)));
        }
    }

    #[test]
    fn an_absurd_position_is_kept_as_doubtful() {
        assert_eq!(
            read(json!({"lat": 91, "lon": 181}))
                .doubtful_position
                .unwrap(),
            "91 181"
        );
    }

    #[test]
    fn an_mmsi_gets_its_leading_zeros_back() {
        assert_eq!(
            read(json!({"lat": 0, "lon": 0, "mmsi": 2320001})).ships(),
            ["002320001"]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn any_alert_makes_a_text_that_can_be_sent(
            name in "(N|CANCEL 12|\\.S|1:31:04:11:00|\\PC|\n){0,9}",
            nature in "(N|CANCEL 12|\\PC){0,9}",
        ) {
            let text = sendable(&read(json!({"name": name, "nature": nature})).summary());
            prop_assert!(egc::Text::new(&text).is_ok(), "{}", text);
        }
    }
}
