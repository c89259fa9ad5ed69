//! What receivers heard, set against what was sent; alarms; and the report.
//!
//! Start at [`take`]: [`logs`] reads a receiver's log, and `matching` finds our broadcasts in it.
//! [`Watcher`] judges what should have been heard and raises [`alarms`], which [`notify`] sends
//! out.

pub mod alarms;
mod happenings;
pub mod hearing;
mod intake;
pub mod logs;
mod matching;
mod misses;
mod misuse;
pub mod notify;
pub mod receivers;
mod reference;
pub mod report;
mod sent;
pub mod timeline;
pub mod vitals;
mod watcher;

pub use happenings::happenings;
pub use intake::{Intake, Listening, take, take_for};
pub use watcher::Watcher;

store::column!(alarms::Kind, hearing::Verdict);
