//! The broadcast plan in short: one line for each network.

use std::collections::BTreeSet;

use desk::Message;
use gateway::Network;
use scheduler::Broadcast;

use crate::web::airings::short_time;

const TIMES_SHOWN: usize = 3;

pub struct NetworkLine {
    pub network: Network,
    /// Its satellites, or its NAVTEX stations.
    pub over: String,
    pub times: String,
}

pub fn lines(message: &Message) -> Vec<NetworkLine> {
    let line = |network: &Network| {
        let is_on_it = |broadcast: &&Broadcast| broadcast.network == *network;
        let broadcasts: Vec<_> = message.broadcasts.iter().filter(is_on_it).collect();
        (!broadcasts.is_empty()).then(|| NetworkLine {
            network: *network,
            over: over(&broadcasts),
            times: times(&broadcasts, message),
        })
    };
    Network::ALL.iter().filter_map(line).collect()
}

fn over(broadcasts: &[&Broadcast]) -> String {
    let names: BTreeSet<&str> = broadcasts
        .iter()
        .filter_map(|broadcast| match broadcast.network {
            Network::Navtex => Some(broadcast.gateway.as_str()),
            _ => broadcast.region.map(|region| region.name()),
        })
        .collect();
    Vec::from_iter(names).join(", ")
}

/// `At once, 03:06, 10:00, and again until cancelled`.
fn times(broadcasts: &[&Broadcast], message: &Message) -> String {
    let now = message.issued_at;
    let times: BTreeSet<_> = broadcasts
        .iter()
        .flat_map(|broadcast| broadcast.times_from(now).take(TIMES_SHOWN + 1))
        .collect();
    let mut day = now.date();
    let mut listed = Vec::new();
    for at in times.iter().take(TIMES_SHOWN) {
        listed.push(if *at <= now {
            "At once".into()
        } else {
            short_time(*at, day)
        });
        day = at.date();
    }
    if times.len() > TIMES_SHOWN {
        let is_endless = broadcasts.iter().any(|broadcast| broadcast.is_endless());
        listed.push(match message.cancel_at {
            _ if !is_endless => "and later".into(),
            Some(end) => format!("and again until {}", short_time(end, day)),
            None => "and again until cancelled".into(),
        });
    }
    listed.join(", ")
}
