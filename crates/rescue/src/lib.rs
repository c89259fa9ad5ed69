//! The rescue desk: distress alerts, incidents, priority messages, chat and vessels.
//!
//! Start at [`alerts::receive`], which opens an [`Incident`] and rings at a centre. [`traffic`] is
//! what the incident broadcasts. Every change to one goes through `log::Change`, which locks it.

pub mod alerts;
mod casualty;
pub mod centres;
pub mod chat;
pub mod fixes;
pub mod forms;
mod happenings;
mod incident;
mod log;
pub mod priority;
pub mod sharing;
pub mod traffic;
pub mod vessels;

pub use casualty::Casualty;
pub use happenings::happenings;
pub use incident::{Incident, Phase};
pub use log::Entry;

store::column!(Phase, traffic::Outcome);
