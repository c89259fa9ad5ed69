//! Splits a bulletin into its warnings, and reads each.

use chart::{Limits, Position};
use egc::Problem;
use serde::Serialize;
use serde_json::Value;
use time::OffsetDateTime;
use time::serde::rfc3339;

use crate::grammar::{plain, read_heading, read_time_line};
use crate::{LaterCancellation, Reading, Reference, Setting, check};

/// A heading in any other series counts only at the top of a text.
const SERIES_WORDS: [&str; 10] = [
    "NAVAREA", "METAREA", "HYDRO", "COAST", "LOCAL", "NAVTEX", "NAV ", "WZ", "AVURNAV", "SAR",
];
/// A line that ends like this runs on, so a reference on the next is no heading.
const RUNS_ON: [&str; 9] = [
    "CANCEL", ",", ":", " AND", " SEE", " OF", " TO", " BY", " IN",
];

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

/// As [`read_bulletin`], with the lines that belong to no warning.
pub fn read_bulletin_whole(text: &str) -> Bulletin {
    Bulletin {
        warnings: read_bulletin(text),
        left_out: Vec::new(),
    }
}

#[derive(Default)]
struct Piece<'a> {
    reference: Option<Reference>,
    head: Vec<&'a str>,
    body: Vec<&'a str>,
}

/// Judges the text alone: without today's date or the list in force. A text with no heading is one
/// warning.
pub fn read_bulletin(text: &str) -> Vec<Warning> {
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    let is = |line: &str, mark: &str| {
        line.trim_start()
            .get(..4)
            .is_some_and(|start| start.eq_ignore_ascii_case(mark))
    };
    let mut pieces = Vec::new();
    if lines.iter().any(|line| is(line, "ZCZC")) {
        for frame in lines.split(|line| is(line, "ZCZC")).skip(1) {
            pieces.extend(split(
                frame
                    .split(|line| is(line, "NNNN"))
                    .next()
                    .unwrap_or_default(),
            ));
        }
    } else {
        pieces = split(&lines);
    }
    pieces
        .into_iter()
        .map(Piece::read)
        .filter(|warning| !warning.text.is_empty())
        .collect()
}

fn is_divider(line: &str) -> bool {
    line.trim().eq_ignore_ascii_case("NNNN")
        || line
            .chars()
            .all(|c| c.is_whitespace() || "/-=_*".contains(c))
}

fn split<'a>(lines: &[&'a str]) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut piece = Piece::default();
    let mut previous = String::new();
    for (index, line) in lines.iter().enumerate() {
        let folded = plain(line);
        let set_off =
            is_divider(&previous) || read_time_line(&previous).is_some() || previous.ends_with('/');
        let heads = |reference: &Reference| {
            let known = SERIES_WORDS
                .iter()
                .any(|word| reference.series.contains(word));
            let same = piece
                .reference
                .as_ref()
                .is_some_and(|open| open.series == reference.series);
            let after_text = !line.starts_with(' ')
                && lines.get(index + 1).is_some_and(|next| !is_divider(next))
                && previous.ends_with('.');
            let at_top = piece.reference.is_none()
                && if known {
                    piece.body.len() < 12 && !RUNS_ON.iter().any(|end| previous.ends_with(end))
                } else {
                    set_off && piece.body.len() < 3
                };
            at_top || ((known || same) && set_off) || (same && after_text)
        };
        match read_heading(&folded, false).filter(heads) {
            Some(reference) => {
                let last_text = piece.body.iter().rposition(|line| !is_divider(line));
                let issued = last_text
                    .filter(|at| read_time_line(&plain(piece.body[*at])).is_some())
                    .map(|at| piece.body.remove(at));
                // What stands above the first heading is a title, and NGA's bulletin gives each
                // heading twice.
                let next = Piece {
                    head: issued.into_iter().chain([*line]).collect(),
                    reference: Some(reference),
                    body: vec![],
                };
                let done = std::mem::replace(&mut piece, next);
                let is_echo = done.reference == piece.reference
                    && done
                        .body
                        .iter()
                        .all(|line| is_divider(line) || line.ends_with('/'));
                if !is_echo
                    && (done.reference.is_some()
                        || !Reading::of(&done.body.join("\n"), None)
                            .positions
                            .is_empty())
                {
                    pieces.push(done);
                }
            }
            None => piece.body.push(line),
        }
        previous = folded;
    }
    pieces.push(piece);
    pieces
}

impl Piece<'_> {
    fn read(self) -> Warning {
        let filled = |line: &&str| !is_divider(line);
        let lines = self
            .body
            .iter()
            .position(filled)
            .zip(self.body.iter().rposition(filled))
            .map_or(&[][..], |(first, last)| &self.body[first..=last]);
        let body = lines.join("\n");
        let text = [&self.head, lines].concat().join("\n");
        let issued_at = text
            .lines()
            .next()
            .and_then(|line| read_time_line(&plain(line)))
            .and_then(|time| time.moment(None));
        let mid_year = || {
            Some(
                time::Date::from_ordinal_date(self.reference.as_ref()?.year, 183)
                    .ok()?
                    .midnight()
                    .assume_utc(),
            )
        };
        let reading = Reading::of(&text, issued_at.or_else(mid_year));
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
            cancel_at: reading.cancel_at.as_ref().map(|mark| mark.value),
            problems: check(&reading, &setting),
            reference: self.reference,
            text,
            body,
            issued_at,
        }
    }
}
