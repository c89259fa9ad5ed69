//! A planned broadcast's first row.

use egc::Priority;
use gateway::Network;
use serde::Serialize;
use serde_json::Value;
use store::{Signal, Stamp, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::lease::LEASE;
use crate::life::{self, Event, Life, Role, Terms};
use crate::tray::Trays;
use crate::{Broadcast, Plan, Planned, State, navtex};

/// One message's broadcasts and reserves, before they are stored.
#[derive(Clone, Debug)]
pub struct NewBroadcasts {
    pub(super) rows: Vec<NewRow>,
}

#[derive(Clone, Debug)]
pub(super) struct NewRow {
    pub id: Uuid,
    pub message_id: Uuid,
    pub provider_id: Uuid,
    pub planned: Planned,
    pub life: Life,
}

/// As `enqueue` reads it, the SQL function that the issuing statement calls.
#[derive(Serialize)]
pub(super) struct Columns<'a> {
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
    role: Role,
    state: State,
    start_at: Stamp,
    due_at: Option<Stamp>,
    cancel_at: Option<Stamp>,
    owed_since: Option<Stamp>,
    overdue_at: Option<Stamp>,
    claim: Option<Uuid>,
    submission: Option<Uuid>,
    /// In seconds.
    lease: Option<f64>,
}

impl NewBroadcasts {
    /// `broadcasts` are those of the plan, in its order.
    pub fn new(provider: Uuid, message: Uuid, plan: &Plan, broadcasts: &[Broadcast]) -> Self {
        let owed = plan.broadcasts.iter().zip(broadcasts);
        let owed = owed.map(|(planned, broadcast)| NewRow::owed(provider, planned, broadcast));
        let reserves = plan.reserves.iter();
        let reserves = reserves.map(|planned| NewRow::reserve(provider, message, planned, None));
        Self {
            rows: owed.chain(reserves).collect(),
        }
    }

    /// After the commit: tells the dispatchers of what is due at once.
    pub fn announce(&self, store: &Store) {
        for row in &self.rows {
            row.announce(store);
        }
    }
}

impl NewRow {
    fn reserve(
        provider_id: Uuid,
        message_id: Uuid,
        planned: &Planned,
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
            planned: planned.clone(),
            life: Life::new(terms, planned.start_at, cancel_at),
        }
    }

    fn owed(provider: Uuid, planned: &Planned, broadcast: &Broadcast) -> Self {
        let row = Self::reserve(provider, broadcast.message_id, planned, broadcast.cancel_at);
        let issued = Event::Issued {
            owed_since: first_owed(planned),
        };
        let step = life::step(&row.life, &issued, planned.start_at);
        Self {
            id: broadcast.id,
            life: step.expect("any broadcast can be issued").life,
            ..row
        }
    }

    /// `life` is its own, or what a claim has made of that.
    pub fn columns(&self, life: &Life) -> Columns<'_> {
        let planned = &self.planned;
        Columns {
            id: self.id,
            message_id: self.message_id,
            provider_id: self.provider_id,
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
            role: life.role,
            state: life.state,
            start_at: Stamp(life.start_at),
            due_at: life.due_at.map(Stamp),
            cancel_at: life.cancel_at.map(Stamp),
            owed_since: life.owed_since.map(Stamp),
            overdue_at: life.overdue_at.map(Stamp),
            claim: life.claim,
            submission: life.submission,
            lease: life.claim.map(|_| LEASE.as_secs_f64()),
        }
    }

    pub fn announce(&self, store: &Store) {
        if self.life.role == Role::Main {
            announce(store, std::slice::from_ref(&self.planned));
        }
    }

    fn to_json(&self) -> Value {
        serde_json::json!(self.columns(&self.life))
    }
}

/// The rows for the SQL function `enqueue`, for a caller that has a statement of its own.
pub fn rows(provider: Uuid, planned: &[Planned], broadcasts: &[Broadcast]) -> Vec<Value> {
    planned
        .iter()
        .zip(broadcasts)
        .map(|(planned, broadcast)| NewRow::owed(provider, planned, broadcast).to_json())
        .collect()
}

/// The same for a plan's reserves, which have nothing to do until they are called.
pub fn reserve_rows(provider: Uuid, message: Uuid, reserves: &[Planned]) -> Vec<Value> {
    reserves
        .iter()
        .map(|planned| NewRow::reserve(provider, message, planned, None).to_json())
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
            _ => {
                // A signal takes a moment, in which the sender's next message could overtake.
                if let Some(tray) = Trays::of(store).get(gateway) {
                    tray.ring();
                }
                store.signal(Signal::Due(gateway));
            }
        }
    }
}
