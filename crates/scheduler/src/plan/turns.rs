//! When a message goes: at once, and at the published times.

use egc::{Header, Kind, Priority, Region, Repetition};
use time::Duration;

use super::{Plan, Turn, Wish};
use crate::Schedule;

/// Published times such as 1200 and 2359 are twelve hours apart for our purpose.
const SLOT_TOLERANCE: Duration = Duration::minutes(5);

impl Plan {
    /// The first broadcast and, for a navigational or piracy attack warning, those at the published
    /// times.
    pub(super) fn turns(
        &mut self,
        wish: &Wish,
        region: Option<Region>,
        schedule: Option<&Schedule>,
    ) -> Vec<Turn> {
        let header = wish.header;
        let first_slot =
            schedule.and_then(|schedule| schedule.slots_after(wish.start_at).first().copied());
        if wish.wait_for_slot && first_slot.is_none() {
            self.advise(
                "no-schedule",
                "start_at",
                "This area has no scheduled times, so it goes at once. The administrator sets \
                 the schedule."
                    .into(),
            );
        }
        let start_at = first_slot
            .filter(|_| wish.wait_for_slot)
            .unwrap_or(wish.start_at);
        let slots = schedule
            .map(|schedule| schedule.slots_after(start_at))
            .unwrap_or_default();
        // With no published times, an attack warning's own C4 repeats it.
        let is_attack = header.kind() == Kind::PiracyAttack && !slots.is_empty();
        if !wish.as_prescribed || !(header.kind() == Kind::NavigationalWarning || is_attack) {
            return vec![Turn {
                region,
                header,
                start_at,
                keeps_slot: false,
            }];
        }
        let with =
            |priority, code| Header::new(header.kind(), priority, header.address(), code).ok();
        let first = with(header.priority(), Repetition::ECHOED)
            .filter(|_| is_attack)
            .unwrap_or(header);
        let mut turns = vec![Turn {
            region,
            header: first,
            start_at,
            keeps_slot: false,
        }];
        let step: Duration = Duration::DAY / slots.len().max(1) as u32;
        let even = slots
            .iter()
            .zip(0_u32..)
            .all(|(at, n)| (*at - slots[0] - step * n).abs() <= SLOT_TOLERANCE);
        let repeats = match (slots.first(), Repetition::every(step).filter(|_| even)) {
            (None, _) => {
                let message = "This area has no scheduled times, so it repeats every 12 hours \
                               from the start. The administrator sets the schedule.";
                self.advise("no-schedule", "start_at", message.into());
                vec![(start_at + Duration::hours(12), Repetition::TWICE_DAILY)]
            }
            (Some(first), Some(code)) => vec![(*first, code)],
            (Some(_), None) => slots
                .iter()
                .map(|slot| (*slot, Repetition::DAILY))
                .collect(),
        };
        for (start_at, code) in repeats {
            // Urgency has rung its alarm once; the repeats are routine, if the kind allows that.
            let header = with(Priority::Safety, code).or_else(|| with(header.priority(), code));
            turns.extend(header.map(|header| Turn {
                region,
                header,
                start_at,
                keeps_slot: true,
            }));
        }
        turns
    }
}
