//! The queue is the `broadcasts` table. A row with a `due_at` has work, and its state says which.

mod claim;
mod decide;
mod settle;

pub(crate) use claim::{Job, LEASE, claim, due_gateways, next_due, renew, sweep};
pub use decide::{adopt, cancel, cancel_again, confirm, give_up, send_again};
pub(crate) use settle::{Outcome, adopt_late, note_reservation, postpone_others, settle, unused_reference};

use egc::Priority;
use serde_json::{Value, json};
use store::{Signal, Stamp, Store};
use uuid::Uuid;

use crate::{Broadcast, Planned};

/// The rows for `enqueue`, the SQL function that the issuing statement calls.
pub fn rows(provider: Uuid, planned: &[Planned], broadcasts: &[Broadcast]) -> Vec<Value> {
    let row = |(planned, broadcast): (&Planned, &Broadcast)| {
        json!({
            "id": broadcast.id, "message_id": broadcast.message_id, "provider_id": provider,
            "network": planned.network, "region": planned.region, "gateways": planned.gateways,
            "priority": planned.header.priority().code(), "header": broadcast.header,
            "start_at": Stamp(broadcast.start_at), "cancel_at": broadcast.cancel_at.map(Stamp),
            "keeps_slot": planned.keeps_slot, "text": planned.text, "part": planned.part, "detail": planned.detail,
            "state": "queued", "role": "main",
            "due_at": (planned.network != gateway::Network::Navtex).then_some(Stamp(broadcast.start_at)),
        })
    };
    planned.iter().zip(broadcasts).map(row).collect()
}

/// After the commit: tells the dispatchers of what is due at once.
pub fn announce(store: &Store, planned: &[Planned]) {
    for planned in planned
        .iter()
        .filter(|planned| planned.start_at <= store.clock.now() && planned.network != gateway::Network::Navtex)
    {
        let gateway = planned.gateways[0];
        store.signal(if planned.header.priority() == Priority::Distress {
            Signal::Distress(gateway)
        } else {
            Signal::Due(gateway)
        });
    }
}
