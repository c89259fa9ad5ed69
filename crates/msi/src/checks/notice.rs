//! Firings and launches are announced five days ahead, where that is possible (A.706).

use egc::Problem;
use time::{Duration, OffsetDateTime};
use winnow::Parser;

use crate::grammar::time_group::time_group;
use crate::prose::Prose;
use crate::{Mark, Reading};

const NOTICE: Duration = Duration::days(5);
/// What began before this is being repeated, and not announced.
const UNDER_WAY: Duration = Duration::hours(12);
const SPECIAL_OPERATIONS: &[&str] = &[
    "FIRING",
    "FIRINGS",
    "GUNNERY",
    "GUNFIRE",
    "LIVE FIRE",
    "MISSILE",
    "MISSILES",
    "ROCKET",
    "LAUNCHING",
    "SPACE DEBRIS",
    "SPACE LAUNCH",
    "HAZARDOUS OPERATIONS",
    "NAVAL EXERCISE",
    "NAVAL EXERCISES",
    "WEAPON",
    "WEAPONS",
    "BOMBING",
    "NUCLEAR TEST",
];

pub(super) fn check(reading: &Reading, prose: &Prose, now: OffsetDateTime) -> Option<Problem> {
    let operation = prose.affirms(SPECIAL_OPERATIONS)?;
    // It amends what was announced before.
    if !reading.cancels.is_empty() {
        return None;
    }
    // A time on a line above the subject is the time of issue, and the one after CANCEL is the end.
    let subject = prose.span(operation).start;
    let line = reading.plain[..subject].rfind('\n').unwrap_or(0);
    let start = (0..prose.words.len())
        .filter(|at| prose.words[*at].span.start >= line || follows_from(prose, *at))
        .take_while(|at| prose.word(*at) != "CANCEL")
        .find_map(|at| time_at(reading, prose, at, now))?;
    if !(-UNDER_WAY..NOTICE).contains(&(start.value - now)) {
        return None;
    }
    Some(reading.advice(
        "short-notice",
        start.span,
        "is less than five days away. Firings and launches are announced five days ahead, where \
         that is possible. Check the date.",
    ))
}

fn follows_from(prose: &Prose, at: usize) -> bool {
    at > 0 && matches!(prose.word(at - 1), "FROM" | "BETWEEN" | "ON")
}

/// `251200 UTC JUN`, `251200 TO 251800 UTC JUN`, `25 JUN` or `25 THRU 28 JUN`, from this word on.
fn time_at(
    reading: &Reading,
    prose: &Prose,
    at: usize,
    now: OffsetDateTime,
) -> Option<Mark<OffsetDateTime>> {
    let word = &prose.words[at];
    let digits = word.text.trim_end_matches(['Z', 'U', 'T', 'C']);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) || !matches!(digits.len(), 1 | 2 | 6) {
        return None;
    }
    let is_day = digits.len() <= 2;
    let is_range = matches!(
        prose.word(at + 1),
        "TO" | "THRU" | "THROUGH" | "AND" | "UNTIL"
    );
    let follows_sign = reading.plain[..word.span.start].ends_with(['-', '.', '/', ',']);
    if follows_sign {
        return None;
    }
    // The month may stand only after the end of the range.
    let group = if is_day {
        format!("{digits:0>2}0000")
    } else {
        digits.to_owned()
    };
    let reach = match (is_day, is_range) {
        (true, false) => 1,
        (true, true) => 3,
        (false, _) => 6,
    };
    let with_month = (at + 1..=at + reach).find_map(|month| {
        let name = prose.word(month);
        let is_name = name.len() >= 3 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
        let typed = format!("{group} UTC {name}");
        time_group.parse(typed.as_str()).ok().filter(|_| is_name)
    });
    let is_zoned = word.text.len() > digits.len() || prose.word(at + 1) == "UTC";
    let without_month = || {
        let typed = format!("{group} UTC");
        let time = time_group.parse(typed.as_str()).ok();
        time.filter(|_| !is_day && is_zoned)
    };
    let mut value = with_month.or_else(without_month)?.moment(Some(now))?;
    if is_day && value.date() == now.date() {
        value = now;
    }
    Some(Mark {
        value,
        span: word.span.clone(),
    })
}
