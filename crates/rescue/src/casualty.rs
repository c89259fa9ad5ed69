//! Who is in distress, and where. It is read from whatever came, and nothing in it is ever a reason
//! to refuse.

mod marks;
mod merging;
mod nature;

use std::collections::BTreeSet;

use chart::Position;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use time::{Duration, OffsetDateTime};

use crate::forms::{Possible, Report};
pub(crate) use marks::Marks;
pub(crate) use merging::Detail;

/// Of a detail. The alert itself is kept whole.
const LONGEST_FIELD: usize = 200;
/// What people and terminals write where they know nothing, without spaces and signs.
const NOT_KNOWN: [&str; 9] = [
    "UNKNOWN",
    "UNK",
    "NOTKNOWN",
    "NOTAVAILABLE",
    "NA",
    "NIL",
    "NONE",
    "NULL",
    "",
];
/// Before a position. The longer first.
const ROUGHLY: [&str; 6] = ["APPROXIMATELY", "APPROX.", "APPROX", "ABOUT", "NEAR", "~"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Casualty {
    pub name: Option<String>,
    pub mmsi: Option<String>,
    pub imo: Option<String>,
    pub call_sign: Option<String>,
    pub mobile: Option<String>,
    /// The hex ID of a 406 MHz beacon.
    pub beacon: Option<String>,
    pub nature: Option<String>,
    pub persons: Option<String>,
    pub position: Option<Position>,
    #[serde(with = "time::serde::rfc3339::option")]
    pub position_at: Option<OffsetDateTime>,
    pub is_approximate: bool,
    /// Every place where it may be, `position` first. Empty if there is only one.
    pub possible: Vec<Possible>,
    /// What stood in place of a position that cannot be used.
    pub doubtful_position: Option<String>,
    /// The caller's own words, uncut. They are not broadcast.
    pub words: Option<String>,
    /// It sent a ship security alert.
    pub is_covert: bool,
    /// What later alerts say against the details in use.
    pub disputed: Option<Box<Casualty>>,
    /// Its position is from a call with a wrong checksum.
    pub(crate) is_damaged: bool,
    pub(crate) set_by_officer: BTreeSet<Detail>,
    /// Other senders that an officer has joined to it, such as its life raft's beacon.
    pub(crate) aliases: Vec<Marks>,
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

/// Any JSON value as text.
fn text_of(value: &Value) -> Option<String> {
    let text = match value {
        Value::Null => return None,
        Value::String(text) => text.replace('\0', " "),
        other => other.to_string(),
    };
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// Three dots show where it was cut.
pub(crate) fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// As one short line, unless it says nothing.
fn detail(text: &str) -> Option<String> {
    let letters = text.replace(|c: char| !c.is_alphanumeric(), "");
    let line = text.replace(char::is_control, " ");
    let says_nothing = NOT_KNOWN.contains(&letters.to_uppercase().as_str());
    (!says_nothing).then(|| shortened(line.trim(), LONGEST_FIELD))
}

fn position_as_given(alert: &Value) -> Option<String> {
    let holder = if alert["position"].is_object() {
        &alert["position"]
    } else {
        alert
    };
    let given = match (text_of(&holder["lat"]), text_of(&holder["lon"])) {
        (None, None) => text_of(&alert["position"])?,
        (lat, lon) => format!("{} {}", lat.unwrap_or_default(), lon.unwrap_or_default()),
    };
    Some(shortened(
        &given.replace(char::is_control, " "),
        LONGEST_FIELD,
    ))
}

/// What follows a word such as "about".
fn after_roughly(given: &str) -> Option<&str> {
    ROUGHLY.iter().find_map(|word| {
        let (start, rest) = given.split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then(|| rest.trim())
    })
}

/// A sender whose clock is ahead must not outrank every later position.
fn believable(at: Option<OffsetDateTime>, now: OffsetDateTime) -> OffsetDateTime {
    at.filter(|at| *at < now + Duration::minutes(10))
        .unwrap_or(now)
}

impl Casualty {
    pub fn read(alert: &Value, now: OffsetDateTime) -> Self {
        let field = |name: &str| detail(&text_of(&alert[name])?);
        let given = position_as_given(alert);
        let rough = given.as_deref().and_then(after_roughly);
        let is_ticked =
            field("approximate").is_some_and(|flag| sheet::read_flag(&flag) == Ok(true));
        // A terminal that has no fix reports 0 0.
        let position = rough
            .or(given.as_deref())
            .and_then(|given| msi::read_position(given).ok())
            .filter(|at| (at.lat, at.lon) != (0.0, 0.0));
        let at = field("position_at").and_then(|at| sheet::read_time(&at, None).ok());
        Self {
            name: field("name"),
            mmsi: field("mmsi").map(|typed| mmsi(&typed).unwrap_or(typed)),
            imo: field("imo"),
            call_sign: field("call_sign"),
            mobile: field("mobile"),
            beacon: field("beacon"),
            nature: field("nature"),
            persons: field("persons"),
            position,
            position_at: position.map(|_| believable(at, now)),
            is_approximate: is_ticked || rough.is_some(),
            doubtful_position: given.clone().filter(|_| position.is_none()),
            words: text_of(&alert["words"]),
            ..Self::default()
        }
    }

    pub(crate) fn of_report(report: &Report, now: OffsetDateTime) -> Self {
        let field = |text: &Option<String>| detail(text.as_ref()?);
        Self {
            name: field(&report.name),
            mmsi: field(&report.mmsi),
            imo: field(&report.imo),
            call_sign: field(&report.call_sign),
            beacon: field(&report.beacon),
            nature: field(&report.nature),
            persons: field(&report.persons),
            position: report.position,
            position_at: report.position.map(|_| believable(report.position_at, now)),
            is_approximate: report.is_approximate,
            possible: if report.is_confirmed {
                vec![]
            } else {
                report.possible.clone()
            },
            is_covert: report.is_covert,
            is_damaged: report.is_damaged,
            ..Self::default()
        }
    }

    /// The numbers at which it can be called.
    pub(crate) fn ships(&self) -> Vec<String> {
        let mobile = self.mobile.as_deref().and_then(ship_name);
        let mobile = mobile.filter(|number| !marks::is_filler(number));
        self.marks().mmsi.into_iter().chain(mobile).collect()
    }

    /// Its MMSI or else its Inmarsat mobile number, for a message to it. Empty if it has neither.
    pub fn number_to_call(&self) -> String {
        self.ships().into_iter().next().unwrap_or_default()
    }

    pub fn title(&self) -> String {
        [
            &self.name,
            &self.call_sign,
            &self.mmsi,
            &self.mobile,
            &self.beacon,
        ]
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
            ("BEACON", &self.beacon),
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

    /// Everywhere that it may be.
    pub fn positions(&self) -> Vec<Position> {
        if self.possible.is_empty() {
            return self.position.into_iter().collect();
        }
        self.possible.iter().map(|one| one.position).collect()
    }

    /// Where it is, without the time. When this changes, a relay needs correcting.
    pub fn place(&self) -> String {
        let positions: Vec<_> = self.positions().iter().map(Position::to_string).collect();
        match positions.join(" OR ") {
            none if none.is_empty() => "POSITION UNKNOWN".into(),
            place if self.is_approximate => format!("APPROXIMATE POSITION {place}"),
            place => format!("POSITION {place}"),
        }
    }

    pub fn whereabouts(&self) -> String {
        let Some(at) = self.position.and(self.position_at) else {
            return self.place();
        };
        let doubt = if self.possible.is_empty() {
            ""
        } else {
            ", NOT CONFIRMED"
        };
        format!("{} AT {}{doubt}", self.place(), msi::time_group(at))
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

#[cfg(test)]
mod tests {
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

    #[test]
    fn a_position_after_the_word_about_is_approximate() {
        let casualty = read(json!({"position": "about 39-30N 059-15W"}));
        assert_eq!(
            casualty.place(),
            "APPROXIMATE POSITION 39-30.00N 059-15.00W"
        );
    }

    #[test]
    fn a_detail_that_says_unknown_is_no_detail() {
        let casualty = read(json!({"name": "n/a", "mobile": "Unknown", "nature": "-"}));
        assert_eq!(casualty, Casualty::default());
    }

    #[test]
    fn a_casualty_stored_with_fewer_fields_opens() {
        let stored = json!({"name": "ADA", "position": null, "position_at": null});
        let casualty: Casualty = serde_json::from_value(stored).unwrap();
        assert_eq!(casualty.title(), "ADA");
    }
}
