//! Sorts a log's lines by their form, because files of several forms may have been joined.

use egc::Problem;
use sheet::DateOrder;

use super::table::Rows;
use super::{HEARD_AT, Log, decoder, marks, printout, sentences, table};

pub(super) fn read(text: &str, order: Option<DateOrder>) -> Result<Log, Vec<Problem>> {
    let mut log = Log::default();
    let mut nmea = Vec::new();
    let mut printed = Vec::new();
    let mut tables = Vec::<Rows>::new();
    let mut is_in_table = false;
    let mut is_alone = true;
    let mut heard_at = None;
    let mut place = 1;
    let mut rest = text;
    while !rest.is_empty() {
        let (line, mut after) = rest.split_once('\n').unwrap_or((rest, ""));
        let printed_before = printed.len();
        if line.starts_with(HEARD_AT) {
            heard_at = printout::time_in(line, None);
        }
        if decoder::begins(rest) {
            is_in_table = false;
            if let Some(following) = decoder::read(rest, heard_at, &mut log) {
                after = following;
            } else {
                log.unreadable += 1;
                log.leave_out(line);
            }
        } else if sentences::is_one(line) {
            nmea.push(line);
        } else if sentences::is_nmea(line) {
            log.leave_out(line);
        } else if let Some(rows) = Rows::under(line, place) {
            tables.push(rows);
            is_in_table = true;
        } else if let Some(rows) = tables.last_mut().filter(|_| is_in_table) {
            is_in_table = marks::opening_at(line).is_none();
            if !(is_in_table && rows.take(line)) {
                printed.push(line);
            }
        } else {
            printed.push(line);
        }
        is_alone &= printed.len() > printed_before;
        place += rest[..rest.len() - after.len()].matches('\n').count();
        rest = after;
    }
    sentences::read(&nmea, &mut log);
    for rows in &tables {
        log.messages.extend(rows.read(order)?);
    }
    printout::read(&printed, order, is_alone, &mut log);
    // A table that lacks a column must not pass for a saved message.
    let has_no_number = |log: &Log| log.messages.iter().all(|one| one.sequence.is_none());
    if is_alone && has_no_number(&log) && table::is_one(text) {
        log.messages = table::read(text, order)?;
    }
    Ok(log)
}
