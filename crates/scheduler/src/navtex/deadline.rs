//! By when a NAVTEX message must next have gone out. No I/O.

use gateway::navtex::{Carriage, Priority, SLOT, slots_from};
use time::OffsetDateTime;

pub(crate) fn first_airing_by(carriage: &Carriage, start_at: OffsetDateTime) -> OffsetDateTime {
    match carriage.priority {
        Priority::Vital => start_at,
        // Another station's slot may have just begun.
        Priority::Important => start_at + SLOT,
        // A forecast can give way to a new warning once.
        Priority::Routine => end_of_slot(
            &carriage.slots,
            start_at,
            usize::from(carriage.subject == 'E'),
        ),
    }
}

/// A full slot may pass a repeat on to the next one, so only the end of that counts.
pub(super) fn next_airing_by(
    carriage: &Carriage,
    slots: &[u16],
    aired_at: OffsetDateTime,
) -> OffsetDateTime {
    end_of_slot(slots, aired_at.max(aired_at + carriage.rhythm.pause()), 1)
}

fn end_of_slot(slots: &[u16], after: OffsetDateTime, skipped: usize) -> OffsetDateTime {
    let mut starts = slots_from(slots, after).filter(|start| *start > after);
    starts.nth(skipped).unwrap_or(after) + SLOT
}
