//! Date-time groups, `251256 UTC JUN 17`, and the other ways in which offices write a time.

use time::{Date, Duration, Month, OffsetDateTime};
use winnow::Parser;
use winnow::ascii::{multispace0, space0};
use winnow::combinator::{alt, not, opt, preceded, terminated};
use winnow::token::{one_of, take_while};

use super::{Parsed, digits, letters, word};

/// English first, then Spanish, Portuguese and French where they differ.
const MONTHS: [&[&str]; 12] = [
    &["JANUARY", "ENERO", "JANEIRO", "JANVIER"],
    &["FEBRUARY", "FEBRERO", "FEVEREIRO", "FEVRIER"],
    &["MARCH", "MARZO", "MARCO", "MARS"],
    &["APRIL", "ABRIL", "AVRIL"],
    &["MAY", "MAYO", "MAIO"],
    &["JUNE", "JUNIO", "JUNHO", "JUIN"],
    &["JULY", "JULIO", "JULHO", "JUILLET"],
    &["AUGUST", "AGOSTO", "AOUT"],
    &[
        "SEPTEMBER",
        "SEPTIEMBRE",
        "SETIEMBRE",
        "SETEMBRO",
        "SEPTEMBRE",
    ],
    &["OCTOBER", "OCTUBRE", "OUTUBRO", "OCTOBRE"],
    &["NOVEMBER", "NOVIEMBRE", "NOVEMBRO", "NOVEMBRE"],
    &["DECEMBER", "DICIEMBRE", "DEZEMBRO", "DECEMBRE"],
];
const UTC: [&str; 6] = ["Z", "UTC", "GMT", "UT", "TU", "ZULU"];
/// A year that is left out is never taken to be further away than this.
const HALF_A_YEAR: Duration = Duration::days(184);

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeGroup {
    day: u8,
    hour: u8,
    minute: u8,
    month: Option<Month>,
    year: Option<i32>,
    clock: Clock,
}

/// What the text says of the hour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    Utc,
    NoZone,
    DateAlone,
}

impl TimeGroup {
    pub fn clock(self) -> Clock {
        self.clock
    }

    pub fn has_month(self) -> bool {
        self.month.is_some()
    }

    pub fn has_year(self) -> bool {
        self.year.is_some()
    }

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
            .filter(|at| (*at - near).abs() <= HALF_A_YEAR)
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

fn two_digits(input: &mut &str) -> Parsed<u8> {
    digits(2..=2).parse_to().parse_next(input)
}

fn zone(input: &mut &str) -> Parsed<Clock> {
    let utc = || letters.verify(|zone: &str| UTC.contains(&zone));
    opt(preceded(
        multispace0,
        alt((utc().void(), ('(', utc(), ')').void())),
    ))
    .map(|zone| zone.map_or(Clock::NoZone, |()| Clock::Utc))
    .parse_next(input)
}

pub(crate) fn month(input: &mut &str) -> Parsed<Month> {
    let named = |found: &str| {
        // Comparing three letters in place is far quicker than a call for each name.
        let start = found.as_bytes().first_chunk::<3>()?;
        let fits =
            |name: &&str| name.as_bytes().first_chunk() == Some(start) && name.starts_with(found);
        let mut months = (0..12u8).filter(|n| MONTHS[usize::from(*n)].iter().any(fits));
        let first = months.next()?;
        // JUI may be June or July.
        months
            .next()
            .is_none()
            .then(|| Month::January.nth_next(first))
    };
    letters.verify_map(named).parse_next(input)
}

pub(crate) fn is_month(word: &str) -> bool {
    month.parse(word).is_ok()
}

/// The number after a month may as well start a position, a range, an hour or a paragraph.
fn year_after_month(input: &mut &str) -> Parsed<i32> {
    let paragraph = (
        space0,
        '\n',
        multispace0,
        '1',
        digits(1..=1),
        ". ",
        space0,
        letters,
    );
    let lead = alt((
        one_of(['/', '-']).void(),
        (
            opt(one_of([',', '.'])),
            space0,
            opt(word(&["DE"])),
            not('\n'),
        )
            .void(),
        multispace0.void(),
    ));
    let is_wrong_lead = (
        one_of([',', '.']),
        space0,
        digits(2..=2),
        not(digits(2..=2)),
    );
    let goes_on = (one_of(['-', ':', 'H', '/']), digits(1..=1));
    preceded(
        (not(paragraph), not(is_wrong_lead), lead),
        terminated(year, not(goes_on)),
    )
    .parse_next(input)
}

pub(crate) fn time_group(input: &mut &str) -> Parsed<TimeGroup> {
    let (day, hour, minute) =
        terminated((two_digits, two_digits, two_digits), not(digits(1..=1))).parse_next(input)?;
    let clock = zone(input)?;
    let month = opt(preceded((multispace0, opt(word(&["DE"]))), month))
        .verify(|month| month.is_some() || clock == Clock::Utc)
        .parse_next(input)?;
    let year = match month {
        Some(_) => opt(year_after_month).parse_next(input)?,
        None => None,
    };
    Ok(TimeGroup {
        day,
        hour,
        minute,
        month,
        year,
        clock,
    })
}

#[derive(Clone, Copy)]
struct Hour {
    hour: u8,
    minute: u8,
    clock: Clock,
}

impl Hour {
    fn on(self, date: TimeGroup) -> TimeGroup {
        TimeGroup {
            hour: self.hour,
            minute: self.minute,
            clock: self.clock,
            ..date
        }
    }
}

/// `1256 UTC`, `12:56` or `12H56`.
fn hour(input: &mut &str) -> Parsed<Hour> {
    let minute = preceded(opt(one_of([':', 'H'])), two_digits);
    let unit = opt((
        space0,
        letters.verify(|unit: &str| ["H", "HRS", "HOURS"].contains(&unit)),
    ));
    (two_digits, minute, not(digits(1..=1)), unit, zone)
        .map(|(hour, minute, (), _, clock)| Hour {
            hour,
            minute,
            clock,
        })
        .parse_next(input)
}

fn day(input: &mut &str) -> Parsed<u8> {
    let ordinal = opt(alt(("ST", "ND", "RD", "TH", "ER")));
    terminated(digits(1..=2).parse_to(), (not(digits(1..=1)), ordinal)).parse_next(input)
}

/// `25 JUN 26`, `JUN 25, 2026` or `2026-06-25`. A date alone is the first minute of its day, as
/// NGA's records have it. `05/06/26` is not read: offices differ on which is the month.
fn date(input: &mut &str) -> Parsed<TimeGroup> {
    // In `25 JUN 2000 UTC` and `25 JUN 2130` the number is an hour.
    let given_year = || {
        let is_hour = hour.verify(|hour| hour.clock == Clock::Utc);
        opt(preceded(
            not((multispace0, is_hour)),
            year_after_month.verify(|year| *year < 2100),
        ))
    };
    let before_month = (
        multispace0,
        opt(one_of(['-', '/'])),
        opt(word(&["DE", "OF"])),
    );
    let month_number = two_digits.verify_map(|number| Month::try_from(number).ok());
    alt((
        (terminated(day, before_month), month, given_year()),
        (
            digits(4..=4).and_then(year),
            '-',
            month_number,
            '-',
            two_digits,
        )
            .map(|(year, _, month, _, day)| (day, month, Some(year))),
        (month, multispace0, day, year_after_month)
            .map(|(month, _, day, year)| (day, month, Some(year))),
    ))
    .map(|(day, month, year)| TimeGroup {
        day,
        hour: 0,
        minute: 1,
        month: Some(month),
        year,
        clock: Clock::DateAlone,
    })
    .parse_next(input)
}

/// A date-time group, a date with an hour before or after it, or a date alone.
pub(crate) fn any_time(input: &mut &str) -> Parsed<TimeGroup> {
    let between = || {
        let joining = word(&["AT", "ON", "A", "AS", "LAS", "LE", "EL", "DEL", "DE"]);
        (
            take_while(0.., [' ', '\n', ',']),
            opt(joining),
            opt(word(&["LAS"])),
        )
    };
    let group_then_zone = (time_group, zone).map(|(time, clock)| match clock {
        Clock::Utc => TimeGroup { clock, ..time },
        _ => time,
    });
    let spaced_group = (
        two_digits,
        ' ',
        hour,
        multispace0,
        month,
        opt(year_after_month),
    )
        .map(
            |(
                day,
                _,
                Hour {
                    hour,
                    minute,
                    clock,
                },
                _,
                month,
                year,
            )| TimeGroup {
                day,
                hour,
                minute,
                month: Some(month),
                year,
                clock,
            },
        );
    alt((
        group_then_zone,
        spaced_group,
        (date, opt(preceded((between(), opt('T')), hour)))
            .map(|(date, hour)| hour.map_or(date, |hour| hour.on(date))),
        (hour, between(), date).map(|(hour, _, date)| hour.on(date)),
    ))
    .parse_next(input)
}

/// A line that holds only a date and an hour, as the time of issue stands above a warning.
pub(crate) fn read_time_line(plain: &str) -> Option<TimeGroup> {
    let time = any_time.parse(plain.trim().trim_end_matches('.')).ok()?;
    (time.clock != Clock::DateAlone).then_some(time)
}
