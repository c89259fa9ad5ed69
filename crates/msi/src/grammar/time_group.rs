//! Date-time groups: `251256 UTC JUN 17`, `251256Z JUN`.

use time::{Date, Duration, Month, OffsetDateTime};
use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{not, opt, preceded, terminated};
use winnow::token::one_of;

use super::{Parsed, digits, letters};

/// English first, then Spanish, Portuguese and French where they differ.
const MONTHS: [&[&str]; 12] = [
    &["JANUARY", "ENERO"],
    &["FEBRUARY", "FEV"],
    &["MARCH"],
    &["APRIL", "ABRIL", "AVRIL"],
    &["MAY", "MAIO"],
    &["JUNE", "JUIN"],
    &["JULY", "JUIL"],
    &["AUGUST", "AGOSTO", "AOUT"],
    &["SEPTEMBER", "SET"],
    &["OCTOBER", "OUT"],
    &["NOVEMBER"],
    &["DECEMBER", "DIC", "DEZ"],
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeGroup {
    day: u8,
    hour: u8,
    minute: u8,
    month: Option<Month>,
    year: Option<i32>,
}

impl TimeGroup {
    pub fn is_possible(self) -> bool {
        let longest = self
            .month
            .map_or(31, |month| month.length(self.year.unwrap_or(2000)));
        (1..=longest).contains(&self.day)
            && self.minute < 60
            && (self.hour < 24 || (self.hour, self.minute) == (24, 0))
    }

    /// Where the month or the year is left out, it is the one that comes nearest to `near`.
    pub fn moment(self, near: Option<OffsetDateTime>) -> Option<OffsetDateTime> {
        let on = |year, month| {
            Some(
                Date::from_calendar_date(year, month, self.day)
                    .ok()?
                    .midnight()
                    .assume_utc()
                    + Duration::minutes(i64::from(self.hour) * 60 + i64::from(self.minute)),
            )
        };
        if let (Some(year), Some(month)) = (self.year, self.month) {
            return on(year, month).filter(|_| self.is_possible());
        }
        let near = near.filter(|_| self.is_possible())?;
        let months = (0..12)
            .map(|n| Month::January.nth_next(n))
            .filter(|month| self.month.is_none_or(|given| given == *month));
        months
            .flat_map(|month| [-1, 0, 1].map(|years| on(near.year() + years, month)))
            .flatten()
            .min_by_key(|at| (*at - near).abs())
    }
}

pub(crate) fn year(input: &mut &str) -> Parsed<i32> {
    let known = |digits: &str| match (digits.len(), digits.parse::<i32>().ok()?) {
        (2, year) => Some(year + if year < 80 { 2000 } else { 1900 }),
        (4, year @ 1900..2200) => Some(year),
        _ => None,
    };
    digits(1..=5).verify_map(known).parse_next(input)
}

pub(crate) fn time_group(input: &mut &str) -> Parsed<TimeGroup> {
    let group = terminated(digits(6..=6), not(digits(1..=1))).parse_next(input)?;
    let zone = opt(preceded(
        multispace0,
        letters.verify(|zone: &str| ["Z", "UTC", "GMT", "UT"].contains(&zone)),
    ))
    .parse_next(input)?;
    let named = |found: &str| {
        MONTHS
            .iter()
            .position(|names| found.len() >= 3 && names.iter().any(|name| name.starts_with(found)))
    };
    let month = opt(preceded(multispace0, letters.verify_map(named)))
        .verify(|month| month.is_some() || zone.is_some())
        .parse_next(input)?;
    // The number after a month may as well start a position or a range.
    let given_year = terminated(preceded(multispace0, year), not(('-', one_of('0'..='9'))));
    let year = if month.is_some() {
        opt(given_year).parse_next(input)?
    } else {
        None
    };
    let [day, hour, minute] = [0, 2, 4].map(|at| group[at..at + 2].parse().unwrap_or(0));
    Ok(TimeGroup {
        day,
        hour,
        minute,
        month: month.map(|n| Month::January.nth_next(n as u8)),
        year,
    })
}

/// A line that holds only a date-time group, as the time of issue stands above a warning.
pub(crate) fn read_time_line(plain: &str) -> Option<TimeGroup> {
    time_group.parse(plain.trim().trim_end_matches('.')).ok()
}
