//! What a provider does with messages. Pages and API both come through here.
//!
//! Start at [`Order`], a message as its sender asks for it. [`prepare()`] checks and plans it,
//! [`issue()`] stores it with its broadcasts, and [`Message`] is what is read back. [`Fields`] is
//! the compose form, from which an order is made. Sending is the `scheduler` crate's work.

mod cancel;
pub mod decisions;
pub mod drafts;
mod effects;
pub mod elements;
mod fields;
#[cfg(test)]
mod fixtures;
pub mod follow_up;
pub mod forecasts;
pub mod handover;
pub mod import;
mod issue;
mod lapse;
pub mod list;
mod message;
pub mod met_file;
pub mod nearby;
pub mod office;
mod order;
mod origin;
mod prepare;
pub mod public;
pub mod readiness;
mod record;
mod relays;
mod replacement;
pub mod restored;
pub mod review;
pub mod series;
pub mod sketch;
pub mod standing;
pub mod templates;
mod timeline;
pub mod watch;

pub use cancel::{cancel, cancel_for_centre, leave_the_air};
pub use effects::{Ended, Proposal};
pub use fields::Fields;
pub use issue::{issue, was_issued};
pub use message::{Message, State};
pub use order::{AlsoCancelled, Order};
pub use prepare::{Prepared, Trial, prepare, try_out};
pub use review::{Submitted, submit};
