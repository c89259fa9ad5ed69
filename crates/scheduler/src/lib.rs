//! From an issued message to its broadcasts: the plan, the queue and the dispatcher.
//!
//! Start at [`plan()`], which turns a [`Wish`] and a provider's [`Setup`] into broadcasts, with no
//! I/O. [`queue`] stores them, and `life.rs` decides each change of their state. The [`Dispatcher`]
//! hands them to the gateways, except on [`navtex`], which is driven slot by slot.

mod area;
pub mod backdrop;
mod broadcast;
mod coming;
mod dispatcher;
pub mod gateways;
mod lane;
pub mod lease;
mod life;
pub mod named_areas;
pub mod navtex;
mod plan;
mod profiles;
pub mod queue;
mod reconcile;
pub mod route;
pub mod settings;
mod setup;
mod tray;
pub mod trouble;

pub use area::{Area, Place};
pub use broadcast::{Broadcast, Event, State, navtex_times};
pub use coming::{Airing, coming};
pub use dispatcher::Dispatcher;
pub use gateways::Wiring;
pub use plan::{Plan, Planned, Standby, Wish, plan};
pub use reconcile::Reconciler;
pub use setup::{Schedule, Setup};

store::column!(State, named_areas::AreaKind);
