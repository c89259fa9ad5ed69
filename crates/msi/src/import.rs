//! An office's warnings in force, from its bulletin, a spreadsheet, or NGA-style JSON or XML.

mod json;
mod record;
mod status;
mod xml;

use egc::Problem;
use serde::{Deserialize, Serialize};
use sheet::Table;
use time::OffsetDateTime;

use self::record::{COLUMNS, Record};
pub use crate::LeftOut;
use crate::Reference;
use crate::bulletin::split;

pub const MOST: usize = 2000;
const MOST_LEFT_OUT: usize = 10_000;
const MOST_PROBLEMS: usize = 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Incoming {
    /// Its series is empty if the file does not say.
    pub reference: Reference,
    #[serde(with = "time::serde::rfc3339::option")]
    pub issued_at: Option<OffsetDateTime>,
    /// Without its heading.
    pub text: String,
}

/// All that a file holds.
#[derive(Clone, Debug, Default, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Contents {
    pub warnings: Vec<Incoming>,
    pub left_out: Vec<LeftOut>,
}

/// The warnings of a file, and each part of it that gave none.
pub fn read_all(file: &[u8]) -> Result<Contents, Vec<Problem>> {
    Findings::of(file)?.finish()
}

/// The warnings alone. It cannot list a bad row as [`read_all`] does, so it refuses the file.
pub fn read(file: &[u8]) -> Result<Vec<Incoming>, Vec<Problem>> {
    let findings = Findings::of(file)?;
    if !findings.faults.is_empty() {
        return Err(findings.faults);
    }
    Ok(findings.finish()?.warnings)
}

fn refusal(message: impl Into<String>) -> Vec<Problem> {
    vec![Problem::error("bad-file", "file", message)]
}

#[derive(Default)]
struct Findings {
    contents: Contents,
    /// The first of the records that could not be read.
    faults: Vec<Problem>,
    has_ended_records: bool,
}

impl Findings {
    fn of(file: &[u8]) -> Result<Self, Vec<Problem>> {
        let mut findings = Self::default();
        if sheet::is_workbook(file) {
            let table = Table::read_first(file, &COLUMNS, 1).map_err(|problem| vec![problem])?;
            findings.add_table(&table);
            return Ok(findings);
        }
        let text = sheet::decode(file).map_err(|problem| vec![problem])?;
        if text.trim_start().starts_with(['{', '[']) {
            findings.add_records(&json::records(&text)?);
        } else if text.trim_start().starts_with('<') {
            findings.add_records(&xml::records(&text)?);
        } else {
            let is_list = |table: &Table| COLUMNS[1..].iter().any(|names| table.has(names[0]));
            match Table::read(file, &COLUMNS, 1) {
                Ok(table) if is_list(&table) => findings.add_table(&table),
                Err(problem) if ["twin-column", "open-quote"].contains(&&*problem.code) => {
                    return Err(vec![problem]);
                }
                _ => findings.add_bulletin(&text),
            }
            let starts_json = |line: &str| line.trim_start().starts_with('{') || line == "[";
            let json_line = text.lines().position(starts_json);
            if let Some(above) = json_line.filter(|_| findings.contents.warnings.is_empty()) {
                return Err(refusal(format!(
                    "JSON starts at line {}, with other text above it. Keep only the JSON.",
                    above + 1
                )));
            }
        }
        Ok(findings)
    }

    fn add_bulletin(&mut self, text: &str) {
        for piece in split(text) {
            match piece.reference {
                Some(reference) if !piece.body.is_empty() => {
                    self.contents.warnings.push(Incoming {
                        reference,
                        issued_at: piece.issued_at,
                        text: piece.body,
                    });
                }
                _ => self.contents.left_out.push(piece.leave_out()),
            }
        }
    }

    fn add_table(&mut self, table: &Table) {
        for unread in table.unread() {
            self.leave_out(&unread.place, &unread.text, &unread.why);
        }
        let order = table.date_order(&["issued"]);
        for row in table.rows() {
            let record = Record::new(|names| row.get(names[0]).into());
            let warning = row.check_width().and_then(|()| record.read(order));
            self.add(warning, &row.place(), "bad-row", || row.text());
        }
    }

    fn add_records(&mut self, values: &[serde_json::Value]) {
        let records: Vec<Record> = values.iter().map(json::record).collect();
        let order = sheet::DateOrder::shown_by(records.iter().map(|record| record.get("issued")));
        for (index, (record, value)) in records.iter().zip(values).enumerate() {
            let place = format!("Record {}", index + 1);
            self.add(record.read(order), &place, "bad-file", || json::show(value));
        }
    }

    fn add(
        &mut self,
        warning: Result<Option<Incoming>, String>,
        place: &str,
        code: &'static str,
        text: impl FnOnce() -> String,
    ) {
        match warning {
            Ok(Some(warning)) => self.contents.warnings.push(warning),
            Ok(None) => {
                self.has_ended_records = true;
                self.leave_out(place, &text(), "The file marks it as no longer in force.");
            }
            Err(why) => {
                if self.faults.len() < MOST_PROBLEMS {
                    self.faults
                        .push(Problem::error(code, "file", format!("{place}: {why}")));
                }
                self.leave_out(place, &text(), &why);
            }
        }
    }

    fn leave_out(&mut self, place: &str, text: &str, why: &str) {
        // A reason is written to follow its place, but here it stands alone.
        let why = why
            .strip_prefix("it ")
            .map_or(why.into(), |rest| format!("It {rest}"));
        self.contents.left_out.push(LeftOut {
            place: place.into(),
            text: text.into(),
            why,
        });
    }

    fn finish(mut self) -> Result<Contents, Vec<Problem>> {
        // Text copied from a web page has spaces that no network carries.
        for warning in &mut self.contents.warnings {
            warning.text = warning.text.replace(['\u{a0}', '\u{202f}'], " ");
        }
        let left_out = self.contents.left_out.len();
        match self.contents.warnings.len() {
            0 if !self.faults.is_empty() => Err(self.faults),
            0 if self.has_ended_records => Err(refusal(
                "The file marks every warning as no longer in force. Export those in force.",
            )),
            0 => Err(refusal(
                "No numbered warning in force was found. In a bulletin, each warning needs a \
                 heading such as NAVAREA IV 418/26. A spreadsheet needs the columns number and \
                 text.",
            )),
            1..=MOST if left_out > MOST_LEFT_OUT => Err(refusal(format!(
                "{left_out} parts of the file are not warnings in force, and the limit is \
                 {MOST_LEFT_OUT}. Remove them, and import the file again."
            ))),
            1..=MOST => Ok(self.contents),
            count => Err(refusal(format!(
                "The file has {count} warnings, and the limit is {MOST}. Import it in parts."
            ))),
        }
    }
}
