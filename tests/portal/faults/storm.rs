//! The faults. One at a gateway counts only once a dialogue has met it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use simulator::{Fault, Mishap, Simulator, Step};

use super::rig::{Rig, STATIONS};

const TURN: Duration = Duration::from_millis(100);
/// The lease is 12 seconds.
const FREEZE: Duration = Duration::from_secs(15);
/// A fault that no dialogue has met by then makes way for another.
const LIES_IN_WAIT: Duration = Duration::from_millis(700);
const MISHAPS: [Mishap; 4] = [Mishap::Stall, Mishap::Refuse, Mishap::Babble, Mishap::Drop];
/// A lost answer is the hardest case, so it comes twice.
const STEPS: [Step; 9] = [
    Step::Connect,
    Step::Login,
    Step::Header,
    Step::Text,
    Step::Answer,
    Step::Answer,
    Step::Cancel,
    Step::CancelAnswer,
    Step::List,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Once,
    Lasting,
    Forget,
    Ignore,
    LostOnAir,
    Kill,
    DatabaseCrash,
    Freeze,
}

struct Armed {
    kind: Kind,
    fault: Fault,
    until: Instant,
}

struct Frozen {
    node: usize,
    until: Instant,
}

impl Armed {
    fn at_random(random: &mut StdRng) -> Self {
        let mishap = *MISHAPS.choose(random).unwrap();
        let step = *STEPS.choose(random).unwrap();
        let once = |kind, mishap, step| Self {
            kind,
            fault: Fault {
                mishap,
                step,
                times: Some(1),
            },
            until: Instant::now() + LIES_IN_WAIT,
        };
        match random.random_range(0..100) {
            0..2 => once(Kind::Forget, Mishap::Forget, step),
            2..12 => once(Kind::Ignore, Mishap::Ignore, Step::Cancel),
            12..20 => once(Kind::LostOnAir, Mishap::Drop, Step::Air),
            20..25 => Self {
                kind: Kind::Lasting,
                // Counted, so that it shows whether it has struck.
                fault: Fault {
                    mishap,
                    step,
                    times: Some(u32::MAX),
                },
                until: Instant::now() + Duration::from_secs(random.random_range(2..=6)),
            },
            _ => once(Kind::Once, mishap, step),
        }
    }

    fn has_struck(&self, simulator: &Simulator, station: &str) -> bool {
        simulator.fault(station) != Some(self.fault)
    }
}

/// Until so many faults have struck the gateways that can be asked. Returns how many there were of
/// each kind, in all.
pub async fn blow(rig: &mut Rig, seed: u64, faults: u64) -> BTreeMap<Kind, u64> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut struck = BTreeMap::new();
    let mut at_askable_gateways = 0;
    let mut armed = BTreeMap::<&str, Armed>::new();
    let mut frozen = None::<Frozen>;
    for turn in 0_u64.. {
        if let Some(thawed) = frozen.take_if(|frozen| frozen.until <= Instant::now()) {
            rig.nodes[thawed.node].signal(Signal::SIGCONT);
        }
        let is_enough = at_askable_gateways >= faults;
        if is_enough && frozen.is_none() {
            break;
        }
        let node = frozen
            .as_ref()
            .map_or(random.random_range(0..2), |frozen| 1 - frozen.node);
        let mut count = |kind| *struck.entry(kind).or_default() += 1;
        if turn % 600 == 20 && frozen.is_none() {
            rig.nodes[node].signal(Signal::SIGSTOP);
            frozen = Some(Frozen {
                node,
                until: Instant::now() + FREEZE,
            });
            count(Kind::Freeze);
        } else if turn % 300 == 60 {
            rig.crash_database().await;
            count(Kind::DatabaseCrash);
        } else if turn % 100 == 7 {
            tokio::task::block_in_place(|| rig.nodes[node].restart(Signal::SIGKILL));
            count(Kind::Kill);
        }
        for station in STATIONS {
            if let Some(last) = armed.get(station) {
                if rig.simulator.fault(station).is_some() && Instant::now() < last.until {
                    continue;
                }
                if last.has_struck(&rig.simulator, station) {
                    count(last.kind);
                    at_askable_gateways += u64::from(station != "two-stage");
                }
            }
            let next = Armed::at_random(&mut random);
            rig.simulator.set_fault(station, None);
            rig.simulator.set_fault(station, Some(next.fault));
            armed.insert(station, next);
        }
        tokio::time::sleep(TURN).await;
    }
    for station in STATIONS {
        rig.simulator.set_fault(station, None);
    }
    struck
}
