//! Until when a met warning says that it is valid.

use std::ops::Range;

use egc::Problem;
use time::{Duration, OffsetDateTime};
use winnow::Parser;

use crate::Reading;
use crate::grammar::time_group::{Clock, any_time, time_group};
use crate::prose::{Found, Prose};

const UNTIL: &[&str] = &["UNTIL", "TILL", "TIL", "TO", "THRU", "THROUGH", "EXPIRES"];
const VALID: &[&str] = &["VALID", "VALIDITY", "FORCE", "EFFECT", "EFFECTIVE"];
/// Room for `VALID FROM 1200 UTC 27 DEC 2026`.
const WORDS_BEFORE: usize = 8;

struct Validity {
    span: Range<usize>,
    /// None if it cannot be read.
    until: Option<OffsetDateTime>,
}

impl Reading {
    /// The last time up to which it says that it is valid.
    pub fn valid_until(&self, near: OffsetDateTime) -> Option<OffsetDateTime> {
        let all = self.validities(&Prose::of(&self.plain), near);
        all.into_iter().filter_map(|one| one.until).max()
    }

    pub(crate) fn unread_validity(&self, prose: &Prose, near: OffsetDateTime) -> Option<Problem> {
        let all = self.validities(prose, near);
        let unread = all.into_iter().find(|one| one.until.is_none())?;
        Some(self.advice(
            "unreadable-time",
            unread.span,
            "is followed by no time that can be read, so the warning will be listed for one day. \
             Write it as 251200 UTC JUN 26, or give its end.",
        ))
    }

    fn validities(&self, prose: &Prose, near: OffsetDateTime) -> Vec<Validity> {
        let is_of_validity = |found: &Found| {
            let mut before = (found.first.saturating_sub(WORDS_BEFORE)..found.first).rev();
            let is_expiry = prose.word(found.first) == "EXPIRES";
            // "FORCE 7 TO 9" is a wind.
            is_expiry
                || before.any(|at| {
                    let word = prose.word(at);
                    let follows_in = at > 0 && prose.word(at - 1) == "IN";
                    VALID.contains(&word) && (word != "FORCE" || follows_in)
                })
        };
        let validity = |found: Found| {
            let span = prose.span(found);
            let rest = self.plain[span.end..].trim_start_matches([' ', '\n', ':']);
            let rest = rest.strip_prefix("AT ").unwrap_or(rest);
            let until = end_of(rest, near);
            let is_plainly_a_time = matches!(prose.word(found.first), "UNTIL" | "TILL")
                && !["FURTHER", "CANCELLED", "NEXT", "THE"].contains(&prose.word(found.last + 1));
            (until.is_some() || is_plainly_a_time).then_some(Validity { span, until })
        };
        let found = prose.uses(UNTIL).filter(is_of_validity);
        found.filter_map(validity).collect()
    }
}

/// A date alone is valid to its end.
fn end_of(mut words: &str, near: OffsetDateTime) -> Option<OffsetDateTime> {
    // `27/1200Z`, as hurricane centres write it.
    if words.get(2..3) == Some("/") && words.get(7..8).is_some_and(|zone| "Z U".contains(zone)) {
        let joined: String = words.chars().take(24).collect();
        let joined = joined.replacen('/', "", 1);
        return time_group
            .parse_next(&mut joined.as_str())
            .ok()?
            .moment(Some(near));
    }
    let time = any_time.parse_next(&mut words).ok()?;
    let at = time.moment(Some(near))?;
    Some(if time.clock() == Clock::DateAlone {
        at + Duration::DAY
    } else {
        at
    })
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    const NOW: OffsetDateTime = datetime!(2026-12-24 3:00 UTC);

    fn until(text: &str) -> Option<OffsetDateTime> {
        Reading::of(text, None).valid_until(NOW)
    }

    #[test]
    fn the_end_is_read_in_each_offices_form() {
        for text in [
            "VALID UNTIL 271200 UTC.",
            "VALID UNTIL 1200 UTC 27 DEC 2026",
            "VALID UNTIL 27/1200Z",
            "VALID 241200 UTC TO 271200 UTC DEC 26",
            "VALID FROM 250000 UTC UNTIL 271200 UTC DEC 26.",
            "GALE IN FORCE TILL 251200Z. STORM IN FORCE TILL 271200Z.",
        ] {
            assert_eq!(until(text), Some(datetime!(2026-12-27 12:00 UTC)), "{text}");
        }
    }

    #[test]
    fn a_date_alone_is_valid_to_its_end() {
        assert!(until("VALID UNTIL 27 DEC 26") >= Some(datetime!(2026-12-28 0:00 UTC)));
    }

    #[test]
    fn the_time_of_a_forecast_position_is_no_end() {
        assert_eq!(
            until("FORECAST VALID 29/1200Z 35N 060W. FORCE 7 TO 9."),
            None
        );
    }

    #[test]
    fn an_end_that_cannot_be_read_is_advice() {
        let reading = Reading::of("GALE. VALID UNTIL SUNDAY.", None);
        assert!(
            reading
                .unread_validity(&Prose::of(&reading.plain), NOW)
                .is_some()
        );
    }
}
