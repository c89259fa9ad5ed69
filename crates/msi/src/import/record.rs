//! One warning as named cells: a row of a spreadsheet, or an entry in JSON or XML.

use std::ops::Range;

use sheet::{Column, DateOrder, quoted, read_time};
use time::OffsetDateTime;

use super::Incoming;
use super::status::is_in_force;
use crate::Reference;
use crate::bulletin::{Piece, Role, split};

pub(super) const COLUMNS: [Column; 7] = [
    &[
        "text",
        "warning text",
        "message",
        "message text",
        "body",
        "warning",
    ],
    &["number", "msgNumber", "warning number", "no", "nr"],
    &["reference", "ref", "id"],
    &["series", "navArea"],
    &["year", "msgYear"],
    &["issued", "issueDate", "issued at", "date of issue", "date"],
    &["status"],
];
/// A spreadsheet's count of days from 1982 to 2064. No series runs so high in a year.
const DAY_COUNTS: Range<i32> = 30_000..60_000;

pub(super) struct Record {
    cells: [String; COLUMNS.len()],
}

impl Record {
    pub fn new(cell: impl Fn(Column) -> String) -> Self {
        Self {
            cells: COLUMNS.map(cell),
        }
    }

    pub fn get(&self, column: &str) -> &str {
        let at = COLUMNS.iter().position(|names| names[0] == column);
        at.map_or("", |at| self.cells[at].trim())
    }

    fn filled(&self, column: &str) -> Option<&str> {
        let blanks = ["", "-", "n/a", "#n/a", "na", "null", "none"];
        Some(self.get(column))
            .filter(|cell| !blanks.iter().any(|blank| cell.eq_ignore_ascii_case(blank)))
    }

    /// `None` if it is marked as no longer in force.
    pub fn read(&self, order: Option<DateOrder>) -> Result<Option<Incoming>, String> {
        if !self.filled("status").map_or(Ok(true), is_in_force)? {
            return Ok(None);
        }
        let text = self.filled("text").ok_or("it has no text.")?;
        let issued = self.filled("issued");
        let issued_at = issued.map(|typed| read_time(typed, order)).transpose()?;
        let headed = as_one_warning(text);
        let in_text = headed.as_ref().and_then(|piece| piece.reference.clone());
        let mut reference = match self.filled("number").or(self.filled("reference")) {
            Some(typed) => self.read_number(typed, issued_at, in_text.as_ref())?,
            None => in_text
                .clone()
                .ok_or("it has no number. Give it one, such as 418/26.")?,
        };
        let own =
            in_text.filter(|own| (own.number, own.year) == (reference.number, reference.year));
        let headed = headed.filter(|_| own.is_some());
        if reference.series.is_empty() {
            let named = self.filled("series").map(read_series);
            reference.series = named.or(own.map(|own| own.series)).unwrap_or_default();
        }
        let text = headed.as_ref().map_or(text, |piece| &piece.body);
        if text.is_empty() {
            return Err("it has a heading, but no text.".into());
        }
        Ok(Some(Incoming {
            reference,
            issued_at: issued_at.or(headed.as_ref().and_then(|piece| piece.issued_at)),
            text: text.into(),
        }))
    }

    fn read_number(
        &self,
        typed: &str,
        issued_at: Option<OffsetDateTime>,
        in_text: Option<&Reference>,
    ) -> Result<Reference, String> {
        let year = self.filled("year").map(read_year).transpose()?;
        let year_of_issue = issued_at.map(OffsetDateTime::year);
        let became_a_date = || {
            format!(
                "{} looks like a date. A spreadsheet changes a number such as 3/26 into a date. \
                 Format the column as text, and type the number again.",
                quoted(typed)
            )
        };
        if let Some(reference) = Reference::read(typed) {
            // 3/26 may come back as 26/03.
            let may_be_day = reference.number <= 31 && (2001..=2012).contains(&reference.year);
            let is_far = year
                .or(year_of_issue)
                .is_some_and(|year| year > reference.year + 1);
            if reference.series.is_empty() && may_be_day && is_far {
                return Err(became_a_date());
            }
            return Ok(reference);
        }
        let number = whole(typed);
        let is_date = match number {
            Some(number) => DAY_COUNTS.contains(&number),
            None => [
                String::from(typed),
                format!("{typed} 2000"),
                format!("1 {typed}"),
            ]
            .iter()
            .any(|date| read_time(date, Some(DateOrder::DayFirst)).is_ok()),
        };
        if is_date {
            return Err(became_a_date());
        }
        let year_in_text = in_text
            .filter(|own| Some(own.number) == number)
            .map(|own| own.year);
        match (number, year.or(year_in_text).or(year_of_issue)) {
            (Some(number), Some(year)) => Ok(Reference::new("", number, year)),
            _ => Err(format!(
                "{} gives no number with a year. Write it as 418/26, or add a year column.",
                quoted(typed)
            )),
        }
    }
}

/// The text apart from its heading, if it has one and nothing else would be lost.
fn as_one_warning(text: &str) -> Option<Piece> {
    let [piece] = <[Piece; 1]>::try_from(split(text)).ok()?;
    (piece.role == Role::Headed).then_some(piece)
}

fn whole(typed: &str) -> Option<i32> {
    let number = i32::try_from(sheet::read_whole(typed).ok()?).ok()?;
    (number < 100_000).then_some(number)
}

fn read_year(typed: &str) -> Result<i32, String> {
    match whole(typed) {
        Some(year @ 0..100) => Ok(2000 + year),
        Some(year @ 1900..2200) => Ok(year),
        _ => Err(format!(
            "{} is not a year. Write it as 2026.",
            quoted(typed)
        )),
    }
}

fn read_series(typed: &str) -> String {
    let name = typed.to_uppercase();
    match (
        chart::Navarea::read(name.trim_start_matches("NAVAREA")),
        name.as_str(),
    ) {
        (Some(area), _) => format!("NAVAREA {area}"),
        (_, "A") => "HYDROLANT".into(),
        (_, "P") => "HYDROPAC".into(),
        (_, "C") => "HYDROARC".into(),
        _ => name.split_whitespace().collect::<Vec<_>>().join(" "),
    }
}
