//! The scenario's messages, as `data/scenario.toml` gives them.

use desk::Order;
use serde::Deserialize;
use store::{Error, Result};
use time::{Duration, OffsetDateTime};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Script {
    pub warnings: Vec<Order>,
    pub weather: Vec<Order>,
    pub corrupted: Order,
}

impl Script {
    pub fn read() -> Result<Self> {
        toml::from_str(include_str!("../../data/scenario.toml")).map_err(Error::caused_by)
    }
}

/// Puts a date-time group in place of each `{+36h}`.
pub fn with_times(text: &str, now: OffsetDateTime) -> String {
    let mut pieces = text.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let timed = piece.split_once("h}").and_then(|(hours, rest)| {
            let at = now + Duration::hours(hours.parse().ok()?);
            Some(whole_hour(at) + rest)
        });
        filled += &timed.unwrap_or_else(|| format!("{{{piece}"));
    }
    filled
}

fn whole_hour(at: OffsetDateTime) -> String {
    let month = at.month().to_string()[..3].to_uppercase();
    let year = at.year() % 100;
    format!("{:02}{:02}00Z {month} {year:02}", at.day(), at.hour())
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    #[test]
    fn times_are_counted_from_now_across_the_end_of_the_year() {
        assert_eq!(
            with_times("AT {-2h} TO {+36h}.", datetime!(2026-12-31 9:41 UTC)),
            "AT 310700Z DEC 26 TO 012100Z JAN 27."
        );
    }
}
