//! What a provider does with messages. Pages and API both come through here.

mod cancel;
pub mod decisions;
pub mod drafts;
mod fields;
mod issue;
pub mod list;
mod message;
mod order;
mod prepare;
pub mod series;

pub use cancel::cancel;
pub use fields::Fields;
pub use issue::{issue, was_issued};
pub use message::{Message, State};
pub use order::Order;
pub use prepare::{Prepared, prepare};
