//! What a provider does with messages. Pages and API both come through here.

mod cancel;
pub mod decisions;
pub mod drafts;
mod effects;
mod fields;
pub mod follow_up;
pub mod import;
mod issue;
pub mod list;
mod message;
pub mod met_file;
pub mod office;
mod order;
mod prepare;
pub mod public;
mod record;
mod relays;
mod replacement;
pub mod restored;
pub mod review;
pub mod series;
pub mod standing;
pub mod templates;
pub mod watch;

pub use cancel::{cancel, cancel_for_centre, leave_the_air};
pub use effects::Ended;
pub use fields::Fields;
pub use issue::{issue, was_issued};
pub use message::{Message, State};
pub use order::Order;
pub use prepare::{Prepared, prepare};
pub use review::{Submitted, submit};
