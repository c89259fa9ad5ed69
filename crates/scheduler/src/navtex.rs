//! NAVTEX, the one network that the portal drives slot by slot.

mod airings;
mod board;
mod carriage;
mod deadline;
mod slot;
mod stations;
mod transmit;
mod turn;
mod wish;

pub use board::{Board, foresee};
pub use carriage::is_coordination;
pub(crate) use deadline::first_airing_by;
pub use slot::{Item, Slot};
pub use stations::{proposed, proposed_for};
pub use transmit::Transmitters;
pub(crate) use wish::plan;
pub use wish::{NavtexWish, SUBJECTS};
