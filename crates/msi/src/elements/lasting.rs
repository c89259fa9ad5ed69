//! Dangers that last, whatever days their text names. A chart display may hide a warning outside
//! its periods, so in doubt it gets none.

use super::Subject;
use super::calendar::Near;
use super::schedule::Schedule;
use crate::prose::Prose;

/// Drifting hazards, ice, newly discovered dangers and piracy.
const LASTING: [u16; 4] = [3, 7, 10, 12];
/// The day that such a text names is the day of the accident.
const SEARCH: &[&str] = &[
    "OVERBOARD",
    "OVERDUE",
    "DISTRESS",
    "ASSIST IF POSSIBLE",
    "SURVIVORS",
];

pub(super) fn is_lasting(
    prose: &Prose,
    subject: Option<Subject>,
    schedules: &[Schedule],
    near: Near,
) -> bool {
    let periods = schedules.iter().flat_map(|schedule| &schedule.periods);
    let Some(last_end) = periods.map(|period| period.end).max() else {
        return false;
    };
    // Nobody warns of what is over, so those days tell how the danger came about.
    let is_past = near.issue().is_some_and(|issue| last_end <= issue);
    is_past || subject.is_some_and(|subject| LASTING.contains(&subject.code())) || prose.has(SEARCH)
}
