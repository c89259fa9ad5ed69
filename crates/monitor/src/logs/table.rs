//! An EGC log table, as in section 9 of the SafetyNET manual.

use egc::Problem;
use sheet::{Column, DateOrder, Row, Table, quoted, read_time};
use time::OffsetDateTime;

use super::{Logged, number, service_of};

const COLUMNS: [Column; 7] = [
    &[
        "received date and time",
        "date and time",
        "date & time",
        "received",
        "time",
        "rec date & time",
    ],
    &["sequence number", "sequence", "seq no", "seq"],
    &["les", "les or network", "station", "les id"],
    &["service"],
    &["priority", "pri"],
    &["size", "bytes"],
    &["date"],
];

pub(super) fn is_one(text: &str) -> bool {
    let headings = |line: &str| {
        ["SEQ", "LES", "PRIORITY", "SERVICE", "SIZE", "ROUT"]
            .iter()
            .filter(|word| line.to_uppercase().contains(**word))
            .count()
    };
    text.lines().take(25).any(|line| {
        headings(line) >= 3 && (line.contains([',', ';', '\t', '|']) || line.contains("  "))
    })
}

pub(super) fn read(text: &str, order: Option<DateOrder>) -> Result<Vec<Logged>, Vec<Problem>> {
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
    let table = Table::read(text.as_bytes(), &COLUMNS, 2).or_else(|problem| {
        Table::read(tabbed().as_bytes(), &COLUMNS, 2).map_err(|_| vec![problem])
    })?;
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
            "{} does not show which number is the year. Set the receiver's order of dates.",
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
        priority: row.get("priority").parse().ok(),
        service: service_of(row.get("service")),
        size: number(row.get("size")).and_then(|size| size.parse().ok()),
        ..Logged::default()
    })
}
