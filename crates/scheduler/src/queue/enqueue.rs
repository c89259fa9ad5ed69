//! A planned broadcast's first row.

use egc::Priority;
use gateway::Network;
use serde::Serialize;
use serde_json::Value;
use store::{Signal, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::life::{self, Event, Life, Terms};
use crate::{Broadcast, Planned, navtex};

/// As `enqueue` reads it, the SQL function that the issuing statement calls.
#[derive(Serialize)]
struct NewRow<'a> {
    id: Uuid,
    message_id: Uuid,
    provider_id: Uuid,
    network: Network,
    region: Option<egc::Region>,
    gateways: &'a [Uuid],
    priority: u8,
    header: String,
    keeps_slot: bool,
    standby_group: Option<i16>,
    text: Option<&'a str>,
    part: Option<&'a str>,
    detail: Option<&'a gateway::Detail>,
    #[serde(flatten)]
    life: Life,
}

impl<'a> NewRow<'a> {
    fn reserve(
        provider_id: Uuid,
        message_id: Uuid,
        planned: &'a Planned,
        cancel_at: Option<OffsetDateTime>,
    ) -> Self {
        let terms = Terms {
            priority: planned.header.priority(),
            repetition: planned.header.repetition(),
            network: planned.network,
            keeps_slot: planned.keeps_slot,
            route: planned.gateways.clone(),
            standby_group: planned.standby_group,
        };
        Self {
            id: Uuid::now_v7(),
            message_id,
            provider_id,
            network: planned.network,
            region: planned.region,
            gateways: &planned.gateways,
            priority: planned.header.priority().code(),
            header: planned.header.to_string(),
            keeps_slot: planned.keeps_slot,
            standby_group: planned.standby_group,
            text: planned.text.as_deref(),
            part: planned.part.as_deref(),
            detail: planned.detail.as_ref(),
            life: Life::new(terms, planned.start_at, cancel_at),
        }
    }
}

/// The rows for `enqueue`, the SQL function that the issuing statement calls.
pub fn rows(provider: Uuid, planned: &[Planned], broadcasts: &[Broadcast]) -> Vec<Value> {
    let row = |(planned, broadcast): (&Planned, &Broadcast)| {
        let mut row = NewRow::reserve(provider, broadcast.message_id, planned, broadcast.cancel_at);
        row.id = broadcast.id;
        let issued = Event::Issued {
            owed_since: first_owed(planned),
        };
        row.life = life::step(&row.life, &issued, planned.start_at)
            .expect("any broadcast can be issued")
            .life;
        serde_json::json!(row)
    };
    planned.iter().zip(broadcasts).map(row).collect()
}

/// The same for a plan's reserves, which have nothing to do until they are called.
pub fn reserve_rows(provider: Uuid, message: Uuid, reserves: &[Planned]) -> Vec<Value> {
    reserves
        .iter()
        .map(|planned| serde_json::json!(NewRow::reserve(provider, message, planned, None)))
        .collect()
}

fn first_owed(planned: &Planned) -> OffsetDateTime {
    let carriage = planned
        .detail
        .as_ref()
        .and_then(|detail| detail.navtex.as_ref());
    carriage.map_or(planned.start_at, |carriage| {
        navtex::first_airing_by(carriage, planned.start_at)
    })
}

/// After the commit: tells the dispatchers of what is due at once.
pub fn announce(store: &Store, planned: &[Planned]) {
    let now = store.clock.now();
    for planned in planned.iter().filter(|planned| planned.start_at <= now) {
        let gateway = planned.gateways[0];
        let priority = planned.header.priority();
        match (planned.network, priority) {
            (Network::Navtex, Priority::Safety) => {}
            (Network::Navtex, _) => store.signal(Signal::Vital),
            (_, Priority::Distress) => store.signal(Signal::Distress(gateway)),
            _ => store.signal(Signal::Due(gateway)),
        }
    }
}
