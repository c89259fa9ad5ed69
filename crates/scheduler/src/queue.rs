//! The queue is the `broadcasts` table. A row with a `due_at` has work, and its state says which.

mod claim;
mod decide;
mod settle;

pub(crate) use claim::{Job, LEASE, claim, due_gateways, next_due, renew, sweep};
pub use decide::{adopt, cancel, cancel_again, confirm, give_up, send_again};
pub(crate) use settle::{Outcome, adopt_late, note_reservation, postpone_others, settle, unused_reference};

use egc::Priority;
use serde_json::{Value, json};
use store::{Signal, Store};

use crate::{Broadcast, Planned};

/// The rows for `enqueue`, the SQL function that the issuing statement calls.
pub fn rows(planned: &[Planned], broadcasts: &[Broadcast]) -> Value {
    let row = |(planned, broadcast): (&Planned, &Broadcast)| {
        let mut row = json!(broadcast);
        row["priority"] = json!(planned.header.priority().code());
        row["text"] = json!(planned.text);
        row["detail"] = json!(planned.detail);
        row["keeps_slot"] = json!(planned.keeps_slot);
        row["gateways"] = json!(planned.gateways);
        row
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
