//! An EGC log table, as in section 9 of the SafetyNET manual.

use egc::Problem;
use sheet::{Column, DateOrder, Row, Table, quoted, read_time};
use time::OffsetDateTime;

use super::{Logged, number, priority_of, service_of};

const COLUMNS: [Column; 7] = [
    &[
        "received date and time",
        "date and time",
        "date & time",
        "received",
        "time",
        "rec date & time",
        "date/time",
    ],
    &[
        "sequence number",
        "sequence",
        "seq no",
        "seq",
        "ref no",
        "ref",
        "reference",
        "reference number",
    ],
    &["les", "les or network", "station", "les id"],
    &["service"],
    &["priority", "pri"],
    &["size", "bytes"],
    &["date"],
];

const SEPARATORS: [&str; 5] = ["\t", "|", ";", ",", "  "];

fn is_like_a_heading(line: &str) -> bool {
    if !SEPARATORS.iter().any(|separator| line.contains(separator)) {
        return false;
    }
    let line = line.to_uppercase();
    let words = ["SEQ", "REF", "LES", "PRIORITY", "SERVICE", "SIZE", "ROUT"];
    words.iter().filter(|word| line.contains(**word)).count() >= 3
}

pub(super) fn is_one(text: &str) -> bool {
    text.lines().take(25).any(is_like_a_heading)
}

/// One table in a log.
pub(super) struct Rows {
    /// The heading's line in the file.
    place: usize,
    separator: &'static str,
    text: String,
}

impl Rows {
    /// None unless the line is a heading row.
    pub fn under(line: &str, place: usize) -> Option<Self> {
        if !is_like_a_heading(line) || open(line).is_err() {
            return None;
        }
        Some(Self {
            place,
            separator: SEPARATORS.into_iter().find(|one| line.contains(one))?,
            text: format!("{line}\n"),
        })
    }

    /// False for a line that is no row, such as a caption.
    pub fn take(&mut self, line: &str) -> bool {
        let cells = line.split(self.separator);
        let is_row = cells.filter(|cell| !cell.trim().is_empty()).count() > 2;
        if is_row {
            self.text.push_str(line);
        }
        self.text.push('\n');
        is_row
    }

    pub fn read(&self, order: Option<DateOrder>) -> Result<Vec<Logged>, Vec<Problem>> {
        // A complaint must name the line as it stands in the file.
        let in_place = || "\n".repeat(self.place - 1) + &self.text;
        read(&self.text, order).or_else(|_| read(&in_place(), order))
    }
}

fn open(text: &str) -> Result<Table, Vec<Problem>> {
    // Printed, its columns are set apart by runs of spaces.
    let tabbed = || {
        text.lines()
            .map(|line| {
                line.split("  ")
                    .map(str::trim)
                    .filter(|cell| !cell.is_empty())
                    .collect::<Vec<_>>()
                    .join("\t")
                    + "\n"
            })
            .collect::<String>()
    };
    Table::read(text.as_bytes(), &COLUMNS, 2)
        .or_else(|problem| Table::read(tabbed().as_bytes(), &COLUMNS, 2).map_err(|_| vec![problem]))
}

pub(super) fn read(text: &str, order: Option<DateOrder>) -> Result<Vec<Logged>, Vec<Problem>> {
    let table = open(text)?;
    let shown = table.date_order(&[COLUMNS[0][0], "date"]);
    let is_rule = |row: Row| {
        !row.get("sequence number").contains(char::is_alphanumeric)
            && !row.get(COLUMNS[0][0]).contains(char::is_alphanumeric)
    };
    Ok(table
        .each(|row| {
            if is_rule(row) {
                Ok(None)
            } else {
                read_row(row, order, shown).map(Some)
            }
        })?
        .into_iter()
        .flatten()
        .collect())
}

/// The manual's `YY-MM-DD` unless the receiver is set otherwise.
pub(super) fn moment(
    typed: &str,
    set: Option<DateOrder>,
    shown: Option<DateOrder>,
) -> Result<OffsetDateTime, String> {
    let date = typed.trim().split([' ', 'T']).next().unwrap_or_default();
    let short = date.len() <= 8
        && date
            .split(['-', '/', '.'])
            .filter(|part| part.len() <= 2 && part.parse::<u8>().is_ok())
            .count()
            == 3;
    match set {
        None if short && date.contains('-') => read_time(typed, Some(DateOrder::YearFirst)),
        None if short => Err(format!(
            "{} does not show which number is the year. Set the receiver's date format.",
            quoted(typed)
        )),
        Some(DateOrder::YearFirst) if !short => read_time(typed, shown),
        set => read_time(typed, set.or(shown)),
    }
}

fn read_row(row: Row, set: Option<DateOrder>, shown: Option<DateOrder>) -> Result<Logged, String> {
    let typed = format!("{} {}", row.get("date"), row.get(COLUMNS[0][0]));
    if !typed.contains(':') && !typed.split_whitespace().skip(1).any(|word| word.len() == 4) {
        return Err(format!("{} has no time of day.", quoted(&typed)));
    }
    Ok(Logged {
        at: Some(moment(&typed, set, shown)?),
        sequence: Some(row.read("sequence number", sheet::read_whole)?.to_string()),
        station: row.optional("les", |typed| {
            Ok::<_, String>(number(typed).unwrap_or_else(|| typed.chars().take(40).collect()))
        })?,
        priority: priority_of(row.get("priority")),
        service: service_of(row.get("service")),
        size: number(row.get("size")).and_then(|size| size.parse().ok()),
        ..Logged::default()
    })
}
