//! C4 (annex 2, part E).

use std::fmt;

use time::{Duration, OffsetDateTime};

use crate::Problem;

const ECHO: Duration = Duration::minutes(6);

/// Category (a): each code, and the minutes from the first broadcast to each later one.
const FINITE: [(u8, &[i64]); 10] = [
    (1, &[]),
    (11, &[6]),
    (61, &[60]),
    (62, &[120]),
    (63, &[180]),
    (64, &[240]),
    (66, &[720]),
    (67, &[1440]),
    (70, &[720, 1440]),
    (71, &[1440, 2880]),
];

/// One of the 50 repetition codes. It prints as its two digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Repetition(u8);

impl Repetition {
    pub const ONCE: Self = Self(1);
    pub const ECHOED: Self = Self(11);
    pub const TWICE_DAILY: Self = Self(16);
    pub const DAILY: Self = Self(18);

    /// Category (a), then category (b).
    pub fn all() -> impl Iterator<Item = Self> {
        let endless =
            (1..=5).flat_map(|multiplier| (2..=9).map(move |delay| multiplier * 10 + delay));
        FINITE
            .iter()
            .map(|(code, _)| *code)
            .chain(endless)
            .map(Self)
    }

    pub fn from_code(code: &str) -> Result<Self, Problem> {
        let number = code
            .parse::<u8>()
            .ok()
            .filter(|_| code.len() == 2 && !code.starts_with('+'));
        Self::all()
            .find(|repetition| Some(repetition.0) == number)
            .ok_or_else(|| {
                let code: String = code.chars().take(20).collect();
                let message = format!(
                    "C4 \"{code}\" is not a repetition code. Use 01, 11, 61-64, 66, 67, 70 or 71 \
                     for a fixed number of broadcasts, or a digit 1-5 and a digit 2-9 to repeat \
                     until cancelled."
                );
                Problem::error("unknown-repetition", "C4", message).citing("annex 2, part E")
            })
    }

    /// The usual code that repeats at this interval, with no echo.
    pub fn every(period: Duration) -> Option<Self> {
        Self::all().find(|code| code.period() == Some(period) && !code.has_echo())
    }

    fn finite(self) -> Option<&'static [i64]> {
        FINITE
            .iter()
            .find(|(code, _)| *code == self.0)
            .map(|(_, later)| *later)
    }

    /// Category (b): the station repeats it until it is cancelled.
    pub fn is_endless(self) -> bool {
        self.finite().is_none()
    }

    pub fn period(self) -> Option<Duration> {
        let hours = || i64::from(self.0 / 10) * [1, 6, 12, 24][usize::from(self.0 % 10 / 2 - 1)];
        self.is_endless().then(|| Duration::hours(hours()))
    }

    pub fn has_echo(self) -> bool {
        self == Self::ECHOED || (self.is_endless() && self.0 % 2 == 1)
    }

    /// This code first, then every other that yields the same times.
    pub fn equals(self) -> impl Iterator<Item = Self> {
        let same = move |other: &Self| {
            *other != self
                && self.is_endless()
                && (other.period(), other.has_echo()) == (self.period(), self.has_echo())
        };
        std::iter::once(self).chain(Self::all().filter(same))
    }

    /// From the first broadcast to the last, unless it is endless.
    pub fn length(self) -> Option<Duration> {
        self.finite()
            .map(|later| Duration::minutes(later.last().copied().unwrap_or(0)))
    }

    /// Every broadcast in order, the first included.
    pub fn times(self, first: OffsetDateTime) -> impl Iterator<Item = OffsetDateTime> {
        self.times_from(first, first)
    }

    /// The broadcasts at or after `from`.
    pub fn times_from(
        self,
        first: OffsetDateTime,
        from: OffsetDateTime,
    ) -> impl Iterator<Item = OffsetDateTime> {
        let in_cycle: Vec<Duration> = match self.finite() {
            Some(later) => [0]
                .iter()
                .chain(later)
                .map(|minutes| Duration::minutes(*minutes))
                .collect(),
            None => [Duration::ZERO]
                .into_iter()
                .chain(self.has_echo().then_some(ECHO))
                .collect(),
        };
        let passed = self.period().map_or(Duration::ZERO, |period| {
            period * ((from - first) / period).floor().max(0.0)
        });
        std::iter::successors(first.checked_add(passed), move |cycle| {
            cycle.checked_add(self.period()?)
        })
        .flat_map(move |cycle| {
            in_cycle
                .clone()
                .into_iter()
                .filter_map(move |delay| cycle.checked_add(delay))
        })
        .filter(move |at| *at >= from)
    }

    /// In plain words.
    pub fn describe(self) -> String {
        let wait = |minutes: i64| match minutes {
            60 => "1 hour".into(),
            ..60 => format!("{minutes} minutes"),
            _ => format!("{} hours", minutes / 60),
        };
        match self.finite() {
            Some([]) => "Once".into(),
            Some([second]) => format!("Once, and again after {}", wait(*second)),
            Some([second, ..]) => format!("Three times, {} apart", wait(*second)),
            None => {
                let every = match self.period().map_or(0, |period| period.whole_hours()) {
                    1 => "Every hour".into(),
                    12 => "Twice a day".into(),
                    24 => "Once a day".into(),
                    hours => format!("Every {hours} hours"),
                };
                format!(
                    "{every}{} until cancelled",
                    if self.has_echo() {
                        ", with a 6-minute echo,"
                    } else {
                        ""
                    }
                )
            }
        }
    }
}

impl fmt::Display for Repetition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}", self.0)
    }
}
