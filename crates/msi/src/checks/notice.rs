//! Firings and launches are announced five days ahead, where that is possible (A.706).

use egc::Problem;
use time::{Duration, OffsetDateTime};

use crate::Reading;
use crate::prose::Prose;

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
    prose.affirms(SPECIAL_OPERATIONS)?;
    // It amends what was announced before.
    if !reading.cancels.is_empty() {
        return None;
    }
    let start = reading.first_start(prose, now)?;
    if !(-UNDER_WAY..NOTICE).contains(&(start.value - now)) {
        return None;
    }
    Some(reading.advice(
        "short-notice",
        start.span,
        "is less than five days away. Firings and launches should be announced five days before \
         they start. Check the date.",
    ))
}
