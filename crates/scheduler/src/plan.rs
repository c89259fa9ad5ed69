//! Which broadcasts a message needs. No I/O: the time is an argument.

mod by_service;
mod carry;
mod regions;
mod standby;
mod turns;
mod wish;

use egc::{Header, Priority, Problem, Region};
use gateway::{Detail, Network};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::{Area, Setup, navtex};
pub use standby::Standby;
pub use wish::Wish;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Planned {
    pub network: Network,
    pub region: Option<Region>,
    pub header: Header,
    pub start_at: OffsetDateTime,
    pub keeps_slot: bool,
    /// Every gateway that can carry it, in the route's order.
    pub gateways: Vec<Uuid>,
    /// The name of the first.
    pub gateway: String,
    /// In place of the message's own text.
    pub text: Option<String>,
    /// `1 of 3`.
    pub part: Option<String>,
    pub detail: Option<Detail>,
    /// Shared with the broadcasts on the other network that stand by for it, or that it stands by
    /// for.
    pub standby_group: Option<i16>,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    pub broadcasts: Vec<Planned>,
    /// Sent only if a broadcast of the same standby group cannot be.
    pub reserves: Vec<Planned>,
    pub problems: Vec<Problem>,
    /// Where a network cannot do exactly what was asked.
    pub notes: Vec<String>,
}

/// One submission, before a gateway is chosen for it.
#[derive(Clone, Copy)]
struct Turn {
    region: Option<Region>,
    header: Header,
    start_at: OffsetDateTime,
    keeps_slot: bool,
}

pub fn plan(wish: &Wish, setup: &Setup) -> Plan {
    let mut plan = Plan::default();
    for network in wish
        .networks
        .iter()
        .filter(|network| !setup.reaches(**network))
    {
        let message = format!(
            "You have no gateway to {}. Remove that network, or ask the administrator for a route.",
            network.label()
        );
        plan.problems
            .push(Problem::error("no-route", "networks", message));
    }
    let standby = Standby::of(wish, setup);
    let wanted = |network: &Network| wish.networks.is_empty() || wish.networks.contains(network);
    for network in Network::ALL
        .iter()
        .copied()
        .filter(|network| setup.reaches(*network) && wanted(network))
    {
        match standby {
            Some(pair) if network == pair.leader => plan.with_standby(pair, wish, setup),
            Some(pair) if network == pair.reserve => {}
            _ => plan.on_network(network, wish, setup),
        }
    }
    for planned in plan
        .broadcasts
        .iter_mut()
        .chain(&mut plan.reserves)
        .filter(|planned| planned.region.is_none())
    {
        planned.header = if let Area::AllShips { region } = wish.place.area {
            planned.header.over(region)
        } else {
            planned.header.everywhere()
        };
    }
    plan.judge(wish);
    plan
}

impl Plan {
    fn on_network(&mut self, network: Network, wish: &Wish, setup: &Setup) {
        match network {
            Network::InmarsatC | Network::SafetyNet2 if !self.is_within_inmarsat(wish, setup) => {}
            Network::InmarsatC => {
                for turn in self.turns_by_region(wish, setup) {
                    self.carry(turn, network, wish, None, setup);
                }
            }
            Network::SafetyNet2 | Network::Iridium => self.by_service(network, wish, setup),
            Network::Navtex => {
                if let Err(problem) = navtex::plan(self, wish, setup) {
                    // A station that was only proposed must not stop the other networks.
                    let chosen = wish.navtex.is_some_and(|own| own.stations.is_some())
                        && wish.header.priority() != Priority::Distress;
                    if chosen {
                        self.problems.push(problem);
                    } else {
                        self.advise(
                            &problem.code,
                            &problem.field,
                            format!("It will not go on NAVTEX. {problem}"),
                        );
                    }
                }
            }
        }
    }

    pub(crate) fn advise(&mut self, code: &str, field: &str, message: String) {
        if self
            .problems
            .iter()
            .all(|problem| problem.message != message)
        {
            self.problems.push(Problem::advice(code, field, message));
        }
    }

    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn is_within_inmarsat(&mut self, wish: &Wish, setup: &Setup) -> bool {
        let within = !wish.regions.is_empty() || !setup.covering(wish.place).is_empty();
        let polar = wish.place.figure.is_some()
            || wish.place.navarea().is_some_and(|area| area.number() >= 17);
        let is_unreached = |at: chart::Position| {
            at.lat.abs() > 60.0
                && !setup
                    .satellites
                    .values()
                    .any(|footprint| footprint.covers(at))
        };
        if !within {
            self.advise(
                "beyond-inmarsat",
                "area",
                "No Inmarsat satellite covers this area. They cover about 76N to 76S. Only Iridium \
                 can carry it."
                    .into(),
            );
        } else if polar && wish.place.zone.boundary().any(is_unreached) {
            self.note(
                "Part of this area is outside Inmarsat’s coverage. Ships there hear it only by \
                 Iridium."
                    .into(),
            );
        }
        within
    }

    /// What merely loses one way out is advice. It is an error when it leaves none, or when the
    /// sender can mend it, unless the message is distress.
    fn judge(&mut self, wish: &Wish) {
        let stranded = self.broadcasts.is_empty();
        for problem in self
            .problems
            .iter_mut()
            .filter(|problem| problem.code != "no-schedule")
        {
            let mendable =
                ["station-command", "repetition-not-offered"].contains(&problem.code.as_str());
            if stranded || (mendable && wish.header.priority() != Priority::Distress) {
                problem.severity = egc::Severity::Error;
            }
        }
        if stranded && !egc::has_error(&self.problems) {
            self.problems.push(Problem::error(
                "no-route",
                "area",
                "You have no gateway that can carry this. Ask the administrator for a route.",
            ));
        }
        if let Some(late) = self
            .broadcasts
            .iter()
            .find(|planned| wish.cancel_at.is_some_and(|end| end <= planned.start_at))
        {
            let message = format!(
                "It would be cancelled before its first broadcast, at {} UTC. Give a later time \
                 for the cancellation.",
                sheet::show_time(late.start_at)
            );
            self.problems.push(Problem::error(
                "cancelled-before-start",
                "cancel_at",
                message,
            ));
        }
        self.broadcasts
            .sort_by_key(|planned| (planned.network, planned.start_at));
    }
}
