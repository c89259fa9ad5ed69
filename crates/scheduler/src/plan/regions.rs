//! Which of Inmarsat C's satellites carry a message.

use egc::{Kind, Priority, Region, Traffic};

use super::{Plan, Turn, Wish};
use crate::Setup;

impl Plan {
    /// Distress and urgency go over every satellite that covers the place, and safety traffic over
    /// the nominated one.
    pub(super) fn turns_by_region(&mut self, wish: &Wish, setup: &Setup) -> Vec<Turn> {
        let regions = self.regions(wish, setup);
        let mut schedules = setup.schedules_for(wish.place);
        schedules.retain(|schedule| regions.contains(&schedule.region));
        let mut nominated: Vec<_> = schedules.iter().map(|schedule| schedule.region).collect();
        if nominated.is_empty() {
            nominated = setup.nominated_for(wish.place).regions;
            nominated.retain(|region| regions.contains(region));
        }
        if nominated.is_empty() {
            nominated.extend(nearest(&regions, wish, setup));
        }
        let everywhere = wish.header.priority() > Priority::Safety
            || !wish.regions.is_empty()
            || is_rescue(wish);
        let mut turns = Vec::new();
        for region in regions {
            let schedule = schedules
                .iter()
                .find(|schedule| schedule.region == region)
                .copied();
            if wish.header.kind() == Kind::PiracyAttack {
                // It stays urgent, so its repeats too go over every satellite.
                turns.extend(self.turns(
                    wish,
                    Some(region),
                    schedule.or(schedules.first().copied()),
                ));
            } else if nominated.contains(&region) {
                turns.extend(self.turns(wish, Some(region), schedule));
            } else if everywhere {
                turns.push(Turn {
                    region: Some(region),
                    header: wish.header,
                    start_at: wish.start_at,
                    keeps_slot: false,
                });
            }
        }
        turns
    }

    /// Those that the sender named, with those that the rules do not let a sender leave out.
    fn regions(&mut self, wish: &Wish, setup: &Setup) -> Vec<Region> {
        let covering = setup.covering(wish.place);
        let priority = wish.header.priority();
        let required = if priority > Priority::Safety {
            covering
        } else if is_rescue(wish) {
            let nominated = setup.nominated_for(wish.place);
            if nominated.is_complete || !wish.regions.is_empty() {
                nominated.regions
            } else {
                covering
            }
        } else if wish.regions.is_empty() {
            covering
        } else {
            vec![]
        };
        if wish.regions.is_empty() {
            return required;
        }
        let mut regions = wish.regions.to_vec();
        for region in required
            .into_iter()
            .filter(|region| !wish.regions.contains(region))
        {
            if priority == Priority::Urgency {
                let message = format!(
                    "Urgency goes over every satellite that covers the area, and you left out \
                     {region}. Ships that listen to it will not hear this. Add it, or name no \
                     regions."
                );
                self.advise("satellite-left-out", "regions", message);
            } else {
                self.note(format!(
                    "It also goes over {region}, because ships in the area listen to it."
                ));
                regions.push(region);
            }
        }
        Region::ALL
            .iter()
            .copied()
            .filter(|region| regions.contains(region))
            .collect()
    }
}

fn is_rescue(wish: &Wish) -> bool {
    wish.header.kind().allocation().traffic == Traffic::Rescue
}

/// The satellite that stands highest over the place, of those that the route serves if there are
/// any.
fn nearest(regions: &[Region], wish: &Wish, setup: &Setup) -> Option<Region> {
    let served = |region: &Region| {
        setup
            .route
            .iter()
            .any(|entry| entry.enabled && entry.regions.contains(region))
    };
    let remoteness = |region: &Region| {
        setup
            .footprint(*region)
            .map_or(f64::MAX, |footprint| footprint.remoteness(&wish.place.zone))
    };
    regions
        .iter()
        .min_by_key(|region| (!served(region), (remoteness(region) * 100.0) as i64))
        .copied()
}
