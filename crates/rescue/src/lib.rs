//! The rescue desk: distress alerts, incidents, priority messages, chat and vessels.

pub mod alerts;
mod casualty;
pub mod centres;
pub mod chat;
pub mod fixes;
mod incident;
mod log;
pub mod priority;
pub mod sharing;
pub mod traffic;
pub mod vessels;

pub use casualty::Casualty;
pub use incident::{Incident, Phase};
pub use log::Entry;

store::column!(Phase);
