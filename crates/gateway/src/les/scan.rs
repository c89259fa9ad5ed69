//! A station's table of messages, which shows neither header nor text.

use serde::Deserialize;

use crate::section::needs_places;
use crate::transcript::printable;
use crate::{Fate, Fault, Mobile, Pattern};

const MONTHS: [&str; 12] = [
    "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC",
];

/// The `[les.scan]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Scan {
    pub undelivered: String,
    pub one: String,
    pub days: String,
    row: Pattern,
    broadcast: Pattern,
    pub none: Pattern,
    live: Pattern,
    finished: Pattern,
    cancelled: Pattern,
    lost: Pattern,
}

pub(super) struct Row {
    pub reference: String,
    pub is_broadcast: bool,
    /// None for a status that the profile does not define.
    pub fate: Option<Fate>,
    pub stamp: Option<Stamp>,
    /// In the station's words, with the attempts and any reason.
    pub status: String,
    pub line: String,
}

/// By the station's clock, so good only for putting its rows in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stamp {
    year: u16,
    month: usize,
    day: u8,
    hour: u8,
    minute: u8,
}

/// The answer to one scan.
pub(super) struct Table {
    pub rows: Vec<Row>,
    /// Set if a line was not understood. The rows still count, but what is not among them may be
    /// held.
    pub doubt: Option<Fault>,
}

impl Scan {
    pub fn check(&self) -> Result<(), String> {
        needs_places("scan.one", &self.one, &["{reference}"])?;
        needs_places("scan.days", &self.days, &["{from}", "{to}"])?;
        self.row.needs_group("scan.row", "reference")?;
        self.row.needs_group("scan.row", "status")
    }

    pub fn row(&self, line: &str) -> Option<Row> {
        let found = self.row.0.captures(line)?;
        let status = found.name("status")?.as_str();
        let fates = [
            (&self.live, Fate::Live),
            (&self.finished, Fate::Finished),
            (&self.cancelled, Fate::Cancelled),
            (&self.lost, Fate::Lost),
        ];
        Some(Row {
            reference: printable(found.name("reference")?.as_str(), 100),
            is_broadcast: self.broadcast.is_in(line),
            fate: fates
                .into_iter()
                .find(|(pattern, _)| pattern.is_in(status))
                .map(|(_, fate)| fate),
            stamp: found
                .name("stamp")
                .and_then(|stamp| Stamp::read(stamp.as_str())),
            status: single_spaced(status),
            line: single_spaced(line),
        })
    }

    /// Reads an answer that the prompt has shown to be whole.
    pub fn table(&self, lines: &[String]) -> Result<Table, Fault> {
        let mut table = Table {
            rows: Vec::new(),
            doubt: None,
        };
        for line in lines.iter().filter(|line| !self.none.is_in(line)) {
            match self.row(line) {
                Some(row) => table.rows.push(row),
                None => table.doubt = Some(not_understood(line)),
            }
        }
        match table.doubt {
            Some(doubt) if table.rows.is_empty() => Err(doubt),
            _ if lines.is_empty() => Err(Fault::Unreachable(
                "The station answered only with its prompt.".into(),
            )),
            _ => Ok(table),
        }
    }
}

impl Row {
    /// A station may put an ocean region's code before the number.
    pub fn is_to(&self, mobile: &Mobile) -> bool {
        let mut words = self.line.split(' ');
        !self.is_broadcast && words.any(|word| word.ends_with(mobile.as_str()))
    }
}

impl Table {
    /// A message has a row for each of its addresses, and is live while any of them is.
    pub fn fate_of(&self, reference: &str) -> Option<Fate> {
        let rows = self
            .rows
            .iter()
            .filter(|row| is_same_reference(&row.reference, reference));
        let fates: Vec<Option<Fate>> = rows.map(|row| row.fate).collect();
        if fates.contains(&Some(Fate::Live)) {
            return Some(Fate::Live);
        }
        fates
            .into_iter()
            .collect::<Option<Vec<Fate>>>()?
            .first()
            .copied()
    }
}

impl Stamp {
    /// From `23-JAN-99 16:05`.
    fn read(stamp: &str) -> Option<Self> {
        let parts: Vec<&str> = stamp
            .split(['-', ' ', ':'])
            .filter(|part| !part.is_empty())
            .collect();
        let [day, month, year, hour, minute] = parts[..] else {
            return None;
        };
        Some(Self {
            year: year.parse().ok()?,
            month: MONTHS
                .iter()
                .position(|name| name.eq_ignore_ascii_case(month))?,
            day: day.parse().ok()?,
            hour: hour.parse().ok()?,
            minute: minute.parse().ok()?,
        })
    }
}

fn single_spaced(words: &str) -> String {
    let words: Vec<&str> = words.split_whitespace().collect();
    printable(&words.join(" "), 300)
}

/// People and receivers leave out the leading zeros.
pub(super) fn is_same_reference(one: &str, other: &str) -> bool {
    one.trim().trim_start_matches('0') == other.trim().trim_start_matches('0')
}

pub(super) fn not_understood(line: &str) -> Fault {
    Fault::Unreachable(format!(
        "The station's answer was not understood. It said: {}",
        printable(line, 300)
    ))
}
