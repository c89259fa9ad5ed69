//! Supplies the months and years that a run of days leaves out.

use time::{Date, Duration, Month, OffsetDateTime};

use super::time_words::Day;

/// What is known of when a text was written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Near {
    Issue(OffsetDateTime),
    /// Within half a year.
    Roughly(OffsetDateTime),
    Unknown,
}

impl Near {
    pub(super) fn time(self) -> Option<OffsetDateTime> {
        match self {
            Self::Issue(at) | Self::Roughly(at) => Some(at),
            Self::Unknown => None,
        }
    }

    pub(super) fn issue(self) -> Option<OffsetDateTime> {
        self.time().filter(|_| matches!(self, Self::Issue(_)))
    }
}

/// A date for each day, or nothing if one of them does not exist or cannot be known.
pub(super) fn dates(
    days: &[Day],
    near: Near,
    cancel_at: Option<OffsetDateTime>,
) -> Option<Vec<Date>> {
    if let Some(known) = days.iter().rposition(|day| day.year.is_some()) {
        return spread(days, known, days[known].year?, days[known].month?);
    }
    let today = near.time()?.date();
    let choices: Vec<_> = if let Some(known) = days.iter().rposition(|day| day.month.is_some()) {
        let month = days[known].month?;
        let years = today.year() - 1..=today.year() + 1;
        years
            .filter_map(|year| spread(days, known, year, month))
            .collect()
    } else {
        near.issue()?;
        if days.iter().any(|day| day.clock.is_none()) {
            return None;
        }
        let middle = today.replace_day(15).ok()?;
        [-30, 0, 30]
            .into_iter()
            .filter_map(|shift| middle.checked_add(Duration::days(shift)))
            .filter_map(|date| spread(days, 0, date.year(), date.month()))
            .collect()
    };
    // Warnings look ahead more often than back.
    let weight_of_past = if near.issue().is_some() { 3 } else { 1 };
    let last_in_force = cancel_at.map_or(today, |end| end.date().max(today));
    choices.into_iter().min_by_key(|dates| {
        let ahead = dates.first().map(|first| *first - last_in_force);
        let past = dates.last().map(|last| (today - *last) * weight_of_past);
        ahead.max(past).max(Some(Duration::ZERO))
    })
}

/// Works outwards from the one day whose month and year are given.
fn spread(days: &[Day], known: usize, year: i32, month: Month) -> Option<Vec<Date>> {
    let date = Date::from_calendar_date(year, month, days.get(known)?.day).ok()?;
    let mut dates = vec![date; days.len()];
    for at in (0..known).rev() {
        dates[at] = beside(days[at], dates[at + 1], -1)?;
    }
    for at in known + 1..days.len() {
        dates[at] = beside(days[at], dates[at - 1], 1)?;
    }
    Some(dates)
}

/// The date of a day that is written just before (-1) or after (1) its neighbour.
fn beside(day: Day, neighbour: Date, side: i32) -> Option<Date> {
    let is_turned = |own: u8, other: u8| (i32::from(own) - i32::from(other)) * side < 0;
    let month = day.month.unwrap_or(match neighbour.month() {
        month if !is_turned(day.day, neighbour.day()) => month,
        month if side < 0 => month.previous(),
        month => month.next(),
    });
    let turns_year = is_turned(month.into(), neighbour.month().into());
    let year = neighbour.year() + if turns_year { side } else { 0 };
    Date::from_calendar_date(day.year.unwrap_or(year), month, day.day).ok()
}
