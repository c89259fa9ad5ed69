//! When a hazard is there.

use std::fmt;
use std::iter::successors;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use time::serde::rfc3339;
use time::{Duration, OffsetDateTime, UtcOffset};

const FORM: &str = "Write it as 2026-03-10 12:00 to 2026-03-12 18:00. Add the word daily if these \
                    are the hours of each day.";
const YEARS: Range<i32> = 1900..2200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(try_from = "Unchecked")]
#[non_exhaustive]
pub struct Period {
    #[serde(with = "rfc3339")]
    pub start: OffsetDateTime,
    #[serde(with = "rfc3339")]
    pub end: OffsetDateTime,
    /// It holds each day from the time of day of `start` to that of `end`, perhaps across midnight.
    #[serde(default)]
    pub daily: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Unchecked {
    #[serde(with = "rfc3339")]
    start: OffsetDateTime,
    #[serde(with = "rfc3339")]
    end: OffsetDateTime,
    #[serde(default)]
    daily: bool,
}

impl TryFrom<Unchecked> for Period {
    type Error = String;

    fn try_from(given: Unchecked) -> Result<Self, String> {
        Self::new(given.start, given.end, given.daily)
    }
}

impl Period {
    /// It must end after it starts. The times are kept in UTC.
    pub fn new(start: OffsetDateTime, end: OffsetDateTime, daily: bool) -> Result<Self, String> {
        let in_utc = |at: OffsetDateTime| {
            at.checked_to_offset(UtcOffset::UTC)
                .filter(|at| YEARS.contains(&at.year()))
                .ok_or("A period must be in the years 1900 to 2199. Check the year.")
        };
        let start = in_utc(start)?;
        let end = in_utc(end)?;
        if end <= start {
            return Err("A period must end after it starts. Check the two dates.".into());
        }
        Ok(Self { start, end, daily })
    }

    /// The unbroken stretches of time: one for each day if it is daily, and otherwise one.
    pub fn stretches(&self) -> impl Iterator<Item = Range<OffsetDateTime>> + use<> {
        let Self { start, end, daily } = *self;
        let whole = end - start;
        let length = match whole - Duration::days(whole.whole_days()) {
            _ if !daily => whole,
            hours if hours.is_zero() => Duration::DAY,
            hours => hours,
        };
        let next = move |from: &OffsetDateTime| from.checked_add(Duration::DAY).filter(|_| daily);
        successors(Some(start), next)
            .take_while(move |from| *from < end)
            .map(move |from| from..from.saturating_add(length))
    }
}

/// Each once, the earliest first.
pub(super) fn in_order<'a>(periods: impl IntoIterator<Item = &'a Period>) -> Vec<Period> {
    let mut periods: Vec<Period> = periods.into_iter().copied().collect();
    periods.sort_by_key(|period| (period.start, period.end, period.daily));
    periods.dedup();
    periods
}

impl fmt::Display for Period {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let show = |at: OffsetDateTime| {
            let at = at.checked_to_offset(UtcOffset::UTC).unwrap_or(at);
            format!("{} {:02}:{:02}", at.date(), at.hour(), at.minute())
        };
        let daily = if self.daily { " daily" } else { "" };
        write!(
            formatter,
            "{} to {}{daily}",
            show(self.start),
            show(self.end)
        )
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let unreadable = || format!("{} is not a period. {FORM}", sheet::quoted(typed.trim()));
        let words: Vec<_> = typed.split_whitespace().collect();
        let words = words.join(" ").to_lowercase();
        let without_daily = words.strip_suffix(" daily");
        let times = without_daily.unwrap_or(&words);
        let (start, end) = times.split_once(" to ").ok_or_else(unreadable)?;
        let read = |time| sheet::read_time(time, None).map_err(|_| unreadable());
        Self::new(read(start)?, read(end)?, without_daily.is_some())
    }
}
