//! The warnings of a file that others in the same file have cancelled.

use std::collections::HashMap;

use msi::import::Incoming;
use msi::{Reading, Reference};
use time::OffsetDateTime;

use super::written_at;

struct Cancellation {
    cancelled: Reference,
    by: Reference,
}

/// By the number that is cancelled.
pub(super) struct Cancellations(HashMap<i32, Vec<Cancellation>>);

impl Cancellations {
    /// Those that have taken effect by now.
    pub fn among(warnings: &[Incoming], now: OffsetDateTime) -> Self {
        let mut all = HashMap::<_, Vec<_>>::new();
        for warning in warnings {
            let reading = Reading::of(&warning.text, Some(written_at(warning, now)));
            let by = &warning.reference;
            for mut cancelled in reading.cancels.into_iter().map(|mark| mark.value) {
                let mut later = reading.cancels_later.iter();
                if later.any(|later| later.reference == cancelled && later.at > now) {
                    continue;
                }
                if cancelled.may_be_of(&by.series) {
                    cancelled.series.clone_from(&by.series);
                }
                if cancelled != *by {
                    let same_number = all.entry(cancelled.number).or_default();
                    let by = by.clone();
                    same_number.push(Cancellation { cancelled, by });
                }
            }
        }
        Self(all)
    }

    /// The warning that cancels this one.
    pub fn of(&self, warning: &Reference) -> Option<&Reference> {
        let is_it = |one: &&Cancellation| {
            one.cancelled.year == warning.year && one.cancelled.may_be_of(&warning.series)
        };
        let found = self.0.get(&warning.number)?.iter().find(is_it)?;
        Some(&found.by)
    }
}
