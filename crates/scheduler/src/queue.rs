//! The queue is the `broadcasts` table. This module loads rows, asks `life::step` what becomes of
//! them, and stores the result. Its SQL decides nothing.

mod claim;
mod decide;
mod enqueue;
mod intake;
mod restore;
mod rows;
mod settle;
mod sweep;

pub(crate) use claim::{Job, Wanted, claim, due_gateways, hand_back, next_due, renew};
pub use decide::{adopt, cancel, cancel_again, confirm, give_up, reroute, send_again, uncancel};
pub use enqueue::{NewBroadcasts, announce, reserve_rows, rows};
pub use intake::{Intake, Stored};
pub use restore::{pause_all, resume};
#[cfg(test)]
pub(crate) use rows::Row;
pub(crate) use rows::{Changed, apply};
pub(crate) use settle::{
    follow_up, known_references, late_receipt, postpone_others, settle, settle_enquiry,
    settle_unchanged,
};
pub(crate) use sweep::sweep;
