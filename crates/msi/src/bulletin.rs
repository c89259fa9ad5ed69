//! Splits a bulletin into its warnings, and reads each.
//!
//! `line.rs` says what each line is, `start.rs` finds the headings among them, and `split.rs`
//! gives every line to a warning or leaves it out.

mod heading;
mod issue;
mod line;
mod slip;
mod split;
mod start;

use chart::{Limits, Position};
use egc::Problem;
use serde::Serialize;
use serde_json::Value;
use time::OffsetDateTime;
use time::serde::rfc3339;

pub(crate) use self::split::{Piece, Role, split};
use crate::elements::Near;
use crate::{Detail, LaterCancellation, Period, Reading, Reference, Setting, Subject, check};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Warning {
    pub reference: Option<Reference>,
    pub text: String,
    /// The text without its heading and its time of issue.
    #[serde(skip)]
    pub body: String,
    #[serde(with = "rfc3339::option")]
    pub issued_at: Option<OffsetDateTime>,
    pub positions: Vec<Position>,
    pub geometry: Option<Value>,
    pub cancels: Vec<Reference>,
    /// Those of `cancels` that are to end at a time of their own.
    pub cancels_later: Vec<LaterCancellation>,
    #[serde(with = "rfc3339::option")]
    pub cancel_at: Option<OffsetDateTime>,
    pub problems: Vec<Problem>,
    pub subject: Option<Subject>,
    pub detail: Option<Detail>,
    pub general_area: Option<String>,
    pub locality: Option<String>,
    pub charts: Vec<String>,
    /// Without those whose year cannot be known.
    pub periods: Vec<Period>,
}

/// A part of a file that gave no warning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct LeftOut {
    /// `Lines 3 to 9` or `Row 4`.
    pub place: String,
    pub text: String,
    pub why: String,
}

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Bulletin {
    pub warnings: Vec<Warning>,
    pub left_out: Vec<LeftOut>,
}

/// Judges the text alone: without today's date or the list in force. A text with no heading is one
/// warning.
pub fn read_bulletin(text: &str) -> Vec<Warning> {
    read_bulletin_whole(text).warnings
}

/// As [`read_bulletin`], with the lines that belong to no warning.
pub fn read_bulletin_whole(text: &str) -> Bulletin {
    let pieces = split(text);
    let is_plain_text = pieces.iter().all(|piece| piece.role == Role::Loose);
    let mut bulletin = Bulletin::default();
    for piece in pieces {
        let is_warning = match piece.role {
            Role::Headed | Role::Mistyped | Role::Framed => true,
            Role::Loose if is_plain_text && bulletin.warnings.is_empty() => true,
            Role::Loose => !Reading::of(&piece.text, None).positions.is_empty(),
            Role::PageNumber => false,
        };
        if is_warning {
            bulletin.warnings.push(piece.read());
        } else {
            bulletin.left_out.push(piece.leave_out());
        }
    }
    bulletin
}

impl Piece {
    pub(crate) fn leave_out(self) -> LeftOut {
        let why = match self.role {
            Role::Headed if self.reference.is_none() => {
                "Its number has no year. Write the number as 418/26."
            }
            Role::Headed => "This heading has no text under it.",
            Role::Mistyped => {
                "It seems to be another warning, but its series or number is not clear. Write its \
                 heading as NAVAREA IV 418/26. If it is part of the warning above, join it to that \
                 warning's last line."
            }
            Role::Framed | Role::Loose => {
                "It belongs to no numbered warning. If it is a warning, put a line such as \
                 NAVAREA IV 418/26 above it."
            }
            Role::PageNumber => "It is a page number.",
        };
        let place = if self.first_line == self.last_line {
            format!("Line {}", self.first_line)
        } else {
            format!("Lines {} to {}", self.first_line, self.last_line)
        };
        LeftOut {
            place,
            text: self.text,
            why: why.into(),
        }
    }

    fn read(self) -> Warning {
        let Self {
            text,
            body,
            issued_at,
            ..
        } = self;
        let mid_year = || {
            Some(
                time::Date::from_ordinal_date(self.reference.as_ref()?.year, 183)
                    .ok()?
                    .midnight()
                    .assume_utc(),
            )
        };
        let reading = Reading::of(&text, issued_at.or_else(mid_year));
        let end = reading.cancel_at.as_ref().map(|mark| mark.value);
        let near = match issued_at {
            Some(at) => Near::Issue(at),
            None => end.or_else(mid_year).map_or(Near::Unknown, Near::Roughly),
        };
        let elements = reading.elements_near(near);
        let area = self
            .reference
            .as_ref()
            .and_then(Reference::navarea)
            .map(|area| (format!("area {area}"), Limits::built_in().of(area)));
        let setting = Setting {
            waters: area.as_ref().map(|(name, zone)| (name.as_str(), *zone)),
            now: issued_at,
            ..Setting::default()
        };
        let in_own_series = |cancelled: &Reference| match self
            .reference
            .as_ref()
            .filter(|own| cancelled.may_be_of(&own.series))
        {
            Some(own) => Reference {
                series: own.series.clone(),
                ..*cancelled
            },
            None => cancelled.clone(),
        };
        Warning {
            positions: reading.positions.iter().map(|mark| mark.value).collect(),
            geometry: reading.geometry(),
            cancels: reading
                .cancels
                .iter()
                .map(|mark| in_own_series(&mark.value))
                .collect(),
            cancels_later: reading.cancels_later.clone(),
            cancel_at: end,
            subject: elements.subject,
            detail: elements.detail,
            general_area: elements.general_area,
            locality: elements.locality,
            charts: elements.charts,
            periods: elements.periods,
            problems: check(&reading, &setting),
            reference: self.reference,
            text,
            body,
            issued_at,
        }
    }
}
