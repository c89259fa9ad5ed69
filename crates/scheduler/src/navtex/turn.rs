//! Which frame a transmitter is given next. No I/O.
//!
//! A transmitter cannot be interrupted, so it is given one frame each time that the air is free.
//! A vital message then waits only for the frame that is being sent.

use std::cmp::Reverse;

use gateway::navtex::{Priority, SLOT};
use time::OffsetDateTime;
use uuid::Uuid;

use super::slot::due_in_slot;
use super::{Item, Slot};

/// A vital message whose fate is in doubt is handed over again, but must not use up the slot.
const VITAL_ATTEMPTS: usize = 2;

/// The station's own slot, while it is under way.
pub(super) struct OpenSlot<'a> {
    pub start: OffsetDateTime,
    /// What the transmitter has been given in it, or may have been.
    pub handed: &'a [Uuid],
}

pub(super) struct Turn {
    /// It carries one frame at most.
    pub slot: Slot,
    /// Nothing is left to send in the open slot after it.
    pub closes_slot: bool,
}

/// `free_until` is when the frequency is next another's. It counts only outside an open slot.
pub(super) fn next(
    items: &[Item],
    open: Option<&OpenSlot>,
    free_until: OffsetDateTime,
    now: OffsetDateTime,
) -> Turn {
    let handed = open.map_or(&[][..], |open| open.handed);
    let unsent = |priority| {
        items.iter().filter(move |item| {
            item.airings == 0 && item.carriage.priority == priority && item.is_on_hand(now)
        })
    };
    let vital = unsent(Priority::Vital)
        .filter(|item| handed.iter().filter(|id| **id == item.id).count() < VITAL_ATTEMPTS)
        .min_by_key(|item| {
            (
                Reverse(item.carriage.initial_distress),
                item.start_at,
                item.id,
            )
        });
    if let Some(vital) = vital {
        return Turn {
            slot: Slot::fill(vec![vital.clone()], now, now + SLOT),
            closes_slot: false,
        };
    }
    let Some(open) = open else {
        let mut slot = Slot::fill(
            unsent(Priority::Important).cloned().collect(),
            now,
            free_until,
        );
        slot.carried.truncate(1);
        slot.left_out.clear();
        return Turn {
            slot,
            closes_slot: false,
        };
    };
    let mut slot = Slot::fill(
        due_in_slot(items, open.start, handed, now),
        now,
        open.start + SLOT,
    );
    let closes_slot = slot.carried.len() <= 1;
    if !closes_slot {
        slot.carried.truncate(1);
        slot.left_out.clear();
    }
    Turn { slot, closes_slot }
}

#[cfg(test)]
mod tests {
    use gateway::navtex::{Carriage, Rhythm};
    use time::Duration;

    use super::*;

    const START: OffsetDateTime = OffsetDateTime::UNIX_EPOCH;

    fn item(priority: Priority) -> Item {
        let carriage = Carriage {
            subject: 'A',
            priority,
            rhythm: Rhythm::EverySlot,
            initial_distress: priority == Priority::Vital,
            slots: vec![],
        };
        Item::new(Uuid::now_v7(), "TEXT".into(), carriage, START)
    }

    fn next_in_slot(items: &[Item], handed: &[Uuid], seconds: i64) -> Vec<Uuid> {
        let open = OpenSlot {
            start: START,
            handed,
        };
        let turn = next(
            items,
            Some(&open),
            START,
            START + Duration::seconds(seconds),
        );
        turn.slot.carried.iter().map(|(_, item)| item.id).collect()
    }

    #[test]
    fn a_frame_that_a_dead_node_handed_over_is_not_sent_again() {
        let items = [item(Priority::Routine), item(Priority::Routine)];
        assert_eq!(next_in_slot(&items, &[], 0), [items[1].id]);
        assert_eq!(next_in_slot(&items, &[items[1].id], 30), [items[0].id]);
    }

    #[test]
    fn at_the_end_of_a_slot_only_a_vital_message_still_goes() {
        let items = [item(Priority::Routine), item(Priority::Vital)];
        assert_eq!(next_in_slot(&items, &[], 590), [items[1].id]);
        assert!(next_in_slot(&items[..1], &[], 590).is_empty());
    }

    #[test]
    fn a_vital_message_in_doubt_goes_twice_and_then_the_slot_goes_on() {
        let items = [item(Priority::Routine), item(Priority::Vital)];
        let vital = items[1].id;
        assert_eq!(next_in_slot(&items, &[vital], 30), [vital]);
        assert_eq!(next_in_slot(&items, &[vital, vital], 60), [items[0].id]);
    }
}
