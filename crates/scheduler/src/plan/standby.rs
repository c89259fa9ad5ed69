//! SafetyNET II and a land earth station reach the same ships, so one can stand by for the other.

use egc::{Priority, Problem};
use gateway::Network;
use time::OffsetDateTime;

use super::{Plan, Planned, Wish};
use crate::Setup;

/// Advice with these codes does not mean that a network cannot carry the message.
const HARMLESS: [&str; 3] = ["no-schedule", "satellite-left-out", "beyond-inmarsat"];

/// Which network leads, and which stands by for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standby {
    pub leader: Network,
    pub reserve: Network,
}

impl Setup {
    /// Inmarsat C and SafetyNET II in the route's order, if a gateway to each is switched on.
    pub fn inmarsat_pair(&self) -> Option<Standby> {
        let pair = [Network::InmarsatC, Network::SafetyNet2];
        let leader = self
            .route
            .iter()
            .map(|entry| entry.profile.network)
            .find(|network| pair.contains(network))?;
        let reserve = pair.into_iter().find(|network| *network != leader)?;
        pair.iter()
            .all(|network| self.reaches(*network))
            .then_some(Standby { leader, reserve })
    }
}

impl Standby {
    /// None if each network that the message takes is to carry it outright.
    pub(super) fn of(wish: &Wish, setup: &Setup) -> Option<Self> {
        let pair = setup.inmarsat_pair().filter(|_| setup.standby)?;
        let names_both =
            wish.networks.contains(&pair.leader) && wish.networks.contains(&pair.reserve);
        // SafetyNET II chooses its own satellites, so it cannot stand for those that the sender
        // adds.
        let adds_satellites = wish.header.priority() == Priority::Distress
            && !wish.regions.is_empty()
            && pair.leader == Network::SafetyNet2;
        ((wish.networks.is_empty() || (names_both && wish.keeps_standby)) && !adds_satellites)
            .then_some(pair)
    }
}

impl Plan {
    pub(super) fn with_standby(&mut self, pair: Standby, wish: &Wish, setup: &Setup) {
        let on = |network| {
            let mut plan = Self::default();
            plan.on_network(network, wish, setup);
            plan
        };
        let leading = on(pair.leader);
        let other = on(pair.reserve);
        let leader = pair.leader.label();
        let reserve = pair.reserve.label();
        match (leading.loss(), other.loss()) {
            (None, _) if leading.broadcasts.is_empty() => self.absorb(leading),
            (None, None) => {
                self.note(format!(
                    "{reserve} is on standby. It carries this only if {leader} cannot."
                ));
                self.hold_in_reserve(leading, other);
            }
            (None, Some(loss)) => {
                self.note(format!(
                    "{reserve} is only a partial standby for {leader}. {}",
                    loss.message
                ));
                self.hold_in_reserve(leading, other);
            }
            (Some(loss), None) if wish.header.priority() != Priority::Distress => {
                self.note(format!(
                    "{reserve} carries this in place of {leader}. {}",
                    loss.message
                ));
                self.hold_in_reserve(other, leading);
            }
            // Printing it twice does less harm than a ship that never hears it.
            (Some(_), _) => {
                self.absorb(leading);
                self.absorb(other);
            }
        }
    }

    /// Why some of the message cannot go on this plan's one network.
    fn loss(&self) -> Option<Problem> {
        self.problems
            .iter()
            .find(|problem| !HARMLESS.contains(&problem.code.as_str()))
            .cloned()
    }

    fn absorb(&mut self, other: Self) {
        self.broadcasts.extend(other.broadcasts);
        for problem in other.problems {
            if !self.problems.contains(&problem) {
                self.problems.push(problem);
            }
        }
        for note in other.notes {
            self.note(note);
        }
    }

    fn hold_in_reserve(&mut self, mut leading: Self, other: Self) {
        let mut reserves = other.broadcasts;
        let turns = shared_turns(&leading.broadcasts, &reserves);
        for planned in leading.broadcasts.iter_mut().chain(&mut reserves) {
            planned.standby_group = group_of(planned, &turns);
        }
        self.reserves.extend(
            reserves
                .into_iter()
                .filter(|reserve| reserve.standby_group.is_some()),
        );
        self.absorb(leading);
    }
}

/// What the broadcasts of one standby group have in common.
#[derive(Clone, Copy, PartialEq)]
struct SharedTurn {
    keeps_slot: bool,
    start_at: OffsetDateTime,
}

fn turn_of(planned: &Planned) -> SharedTurn {
    SharedTurn {
        keeps_slot: planned.keeps_slot,
        start_at: planned.start_at,
    }
}

/// The turns that both networks have. Where they keep different times, there is one for each
/// purpose.
fn shared_turns(leading: &[Planned], reserves: &[Planned]) -> Vec<SharedTurn> {
    let mut turns = Vec::new();
    for turn in leading.iter().map(turn_of) {
        if !turns.contains(&turn) && reserves.iter().any(|reserve| turn_of(reserve) == turn) {
            turns.push(turn);
        }
    }
    for turn in leading.iter().map(turn_of) {
        let is_missing = turns
            .iter()
            .all(|known| known.keeps_slot != turn.keeps_slot);
        if is_missing
            && reserves
                .iter()
                .any(|reserve| reserve.keeps_slot == turn.keeps_slot)
        {
            turns.push(turn);
        }
    }
    turns
}

fn group_of(planned: &Planned, turns: &[SharedTurn]) -> Option<i16> {
    let exact = turns.iter().position(|turn| *turn == turn_of(planned));
    let place = exact.or_else(|| {
        turns
            .iter()
            .position(|turn| turn.keeps_slot == planned.keeps_slot)
    })?;
    i16::try_from(place).ok()
}
