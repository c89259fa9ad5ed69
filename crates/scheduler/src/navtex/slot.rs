//! Filling a slot, and numbering what goes into it. No I/O.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use gateway::navtex::{Carriage, Priority, Rhythm, SLOT, slots_from};
use msi::navtex::{END_OF_EMISSION, FIRST_PHASING, airtime, frame};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

/// Kept free at a slot's end, for the time that the frames take to reach the transmitter.
pub(super) const MARGIN: Duration = Duration::seconds(20);
pub(super) const LONGEST_FRAME: Duration = Duration::seconds(560);
/// From the end of one frame until the transmitter has the next.
const HANDOVER: Duration = Duration::seconds(2);
/// With fewer slots a day, warnings and forecasts cannot each have two of their own.
const SLOTS_TO_SHARE: usize = 4;

/// A message that a station has on hand.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    pub id: Uuid,
    pub message: Uuid,
    pub provider: Uuid,
    pub text: String,
    pub carriage: Carriage,
    /// B1B2B3B4, from its first airing on.
    pub identity: Option<String>,
    pub start_at: OffsetDateTime,
    pub ends_at: Option<OffsetDateTime>,
    pub airings: i32,
    pub aired_at: Option<OffsetDateTime>,
    pub airtime: Duration,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slot {
    pub start: OffsetDateTime,
    /// In the order of transmission, each with the time at which it starts.
    pub carried: Vec<(OffsetDateTime, Item)>,
    /// Due, but there is no room.
    pub left_out: Vec<Item>,
    pub used: Duration,
}

impl Item {
    pub fn new(id: Uuid, text: String, carriage: Carriage, start_at: OffsetDateTime) -> Self {
        let airtime = airtime(&frame("AA00", &text));
        Self {
            id,
            message: id,
            provider: Uuid::nil(),
            text,
            carriage,
            identity: None,
            start_at,
            ends_at: None,
            airings: 0,
            aired_at: None,
            airtime,
        }
    }

    /// Vital and important messages go early, and then again in the next slot.
    fn airings_owed(&self) -> i32 {
        if self.carriage.priority == Priority::Routine {
            1
        } else {
            2
        }
    }

    pub fn is_spent(&self) -> bool {
        self.carriage.rhythm == Rhythm::Once && self.airings >= self.airings_owed()
    }

    pub(super) fn is_on_hand(&self, at: OffsetDateTime) -> bool {
        self.start_at <= at && self.ends_at.is_none_or(|end| at < end) && !self.is_spent()
    }

    pub(super) fn is_due(&self, at: OffsetDateTime) -> bool {
        self.is_on_hand(at)
            && (self.airings < self.airings_owed()
                || self
                    .aired_at
                    .is_none_or(|last| at - last >= self.carriage.rhythm.pause()))
    }

    /// Each frame is an emission of its own, with its own phasing.
    pub(super) fn emission(&self) -> Duration {
        FIRST_PHASING + self.airtime + END_OF_EMISSION
    }

    /// The priority word tells the station when to send a new message. A repeat is routine.
    pub(super) fn marking(&self) -> Priority {
        if self.airings == 0 {
            self.carriage.priority
        } else {
            Priority::Routine
        }
    }

    fn can_change_slot(&self) -> bool {
        self.carriage.rhythm == Rhythm::TwiceDaily && self.carriage.slots.len() >= SLOTS_TO_SHARE
    }

    fn is_forecast(&self) -> bool {
        self.can_change_slot() && self.carriage.subject == 'E'
    }

    fn is_navarea_warning(&self) -> bool {
        self.can_change_slot() && matches!(self.carriage.subject, 'A' | 'L')
    }

    /// It was due in a slot before this one.
    fn has_waited(&self, slot: OffsetDateTime) -> bool {
        let pause = self.carriage.rhythm.pause();
        let due_at = self.aired_at.map_or(self.start_at, |last| last + pause);
        slots_from(&self.carriage.slots, due_at)
            .find(|start| *start >= due_at)
            .is_some_and(|start| start < slot)
    }

    pub fn opening(&self) -> String {
        self.text.replace('\n', " ").chars().take(70).collect()
    }
}

/// What is still to go in the slot that began at `start`.
///
/// NAVAREA warnings and forecasts take different slots. A forecast gives way to a new warning, and
/// a warning's repeat gives way to a forecast, but nothing gives way twice.
pub(super) fn due_in_slot(
    items: &[Item],
    start: OffsetDateTime,
    handed: &[Uuid],
    now: OffsetDateTime,
) -> Vec<Item> {
    let (sent, rest): (Vec<_>, Vec<_>) = items.iter().partition(|item| handed.contains(&item.id));
    let due: Vec<_> = rest.into_iter().filter(|item| item.is_due(now)).collect();
    let cannot_wait = |item: &Item| {
        let is_owed = item.airings < item.airings_owed();
        let is_pressing = item.is_navarea_warning() || item.carriage.priority != Priority::Routine;
        (is_owed && is_pressing) || item.has_waited(start)
    };
    let is_for_warnings = sent.iter().any(|item| item.is_navarea_warning())
        || due
            .iter()
            .any(|item| item.is_navarea_warning() && cannot_wait(item));
    let is_for_forecasts = sent.iter().any(|item| item.is_forecast())
        || due
            .iter()
            .any(|item| item.is_forecast() && (!is_for_warnings || cannot_wait(item)));
    let gives_way = |item: &Item| {
        if is_for_forecasts {
            item.is_navarea_warning() && !cannot_wait(item)
        } else {
            item.is_forecast()
        }
    };
    due.into_iter()
        .filter(|item| !gives_way(item))
        .cloned()
        .collect()
}

impl Slot {
    /// Never past `end`. When not all fit, those that have waited longest go first, so that none
    /// starves.
    pub fn fill(mut due: Vec<Item>, start: OffsetDateTime, end: OffsetDateTime) -> Self {
        let pressing = |item: &Item| {
            Reverse(if item.airings < item.airings_owed() {
                item.carriage.priority
            } else {
                Priority::Routine
            })
        };
        due.sort_by_key(|item| (pressing(item), item.aired_at, item.start_at, item.id));
        let mut used = Duration::ZERO;
        let (mut chosen, left_out): (Vec<_>, Vec<_>) = due.into_iter().partition(|item| {
            let fits = start + used + item.emission() + MARGIN <= end;
            if fits {
                used += item.emission() + HANDOVER;
            }
            fits
        });
        chosen.sort_by_key(|item| (pressing(item), Reverse((item.start_at, item.id))));
        let mut at = start + FIRST_PHASING;
        let carried = chosen.into_iter().map(|item| {
            let begins = at;
            at += item.emission() + HANDOVER;
            (begins, item)
        });
        Self {
            start,
            carried: carried.collect(),
            left_out,
            used,
        }
    }

    /// The coming slots, as they would be filled if nothing changed.
    pub fn outlook(
        mut items: Vec<Item>,
        starts: impl Iterator<Item = OffsetDateTime>,
    ) -> Vec<Self> {
        let fill = |start| {
            let slot = Self::fill(due_in_slot(&items, start, &[], start), start, start + SLOT);
            for (at, aired) in &slot.carried {
                for item in items.iter_mut().filter(|item| item.id == aired.id) {
                    item.airings += 1;
                    item.aired_at = Some(*at);
                }
            }
            slot
        };
        starts.map(fill).collect()
    }
}

/// The next free B1B2B3B4. `taken` holds those in force, and those that receivers still remember
/// and would not print.
pub(super) fn next_identity(
    b1: char,
    subject: char,
    last: &mut BTreeMap<char, u8>,
    taken: &mut BTreeSet<String>,
) -> Option<String> {
    [Some(subject), (subject == 'A').then_some('L')]
        .into_iter()
        .flatten()
        .find_map(|subject| {
            let from = last.get(&subject).copied().unwrap_or(0);
            let spelt = |serial: &u8| format!("{b1}{subject}{serial:02}");
            let serial = (0..99)
                .map(|step| (from + step) % 99 + 1)
                .find(|serial| !taken.contains(&spelt(serial)))?;
            last.insert(subject, serial);
            taken.insert(spelt(&serial));
            Some(spelt(&serial))
        })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn every_identity_after_98_with_01_taken() -> Vec<String> {
        let mut last = BTreeMap::from([('A', 98)]);
        let mut taken = BTreeSet::from(["FA01".to_owned()]);
        std::iter::from_fn(|| next_identity('F', 'A', &mut last, &mut taken)).collect()
    }

    #[test]
    fn serials_skip_what_is_taken() {
        assert_eq!(
            every_identity_after_98_with_01_taken()[..2],
            ["FA99", "FA02"]
        );
    }

    #[test]
    fn subject_a_overflows_into_l() {
        let given = every_identity_after_98_with_01_taken();
        assert_eq!(given[98], "FL01");
        assert_eq!(given.len(), 197);
    }

    #[test]
    fn navarea_warnings_and_forecasts_take_different_slots() {
        let start = OffsetDateTime::UNIX_EPOCH;
        let item = |subject| {
            let carriage = Carriage {
                subject,
                priority: Priority::Routine,
                rhythm: Rhythm::TwiceDaily,
                initial_distress: false,
                slots: (0..6).map(|turn| turn * 240).collect(),
            };
            Item::new(Uuid::now_v7(), "TEXT".into(), carriage, start)
        };
        let starts = (0..6).map(|turn| start + Duration::hours(4 * turn));
        let subjects: Vec<String> = Slot::outlook(vec![item('E'), item('A')], starts)
            .iter()
            .map(|slot| {
                slot.carried
                    .iter()
                    .map(|(_, item)| item.carriage.subject)
                    .collect()
            })
            .collect();
        assert_eq!(subjects, ["A", "E", "", "A", "E", ""]);
    }

    /// As many slots as there are messages, whose texts have these lengths.
    fn slots_for(lengths: &[usize]) -> Vec<Slot> {
        let start = OffsetDateTime::UNIX_EPOCH;
        let carriage = Carriage {
            subject: 'A',
            priority: Priority::Routine,
            rhythm: Rhythm::EverySlot,
            initial_distress: false,
            slots: vec![],
        };
        let item = |length: &usize| {
            Item::new(Uuid::now_v7(), "A".repeat(*length), carriage.clone(), start)
        };
        let starts = (0..lengths.len() as u32).map(|turn| start + Duration::hours(4) * turn);
        Slot::outlook(lengths.iter().map(item).collect(), starts)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn no_slot_overruns(lengths in prop::collection::vec(1..3500_usize, 1..25)) {
            for slot in slots_for(&lengths) {
                for (at, item) in &slot.carried {
                    prop_assert!(*at + item.airtime + END_OF_EMISSION <= slot.start + SLOT);
                }
            }
        }

        #[test]
        fn nothing_starves(lengths in prop::collection::vec(1..3500_usize, 1..25)) {
            let carried = slots_for(&lengths).into_iter().flat_map(|slot| slot.carried);
            let aired: BTreeSet<_> = carried.map(|(_, item)| item.id).collect();
            prop_assert_eq!(aired.len(), lengths.len());
        }
    }
}
