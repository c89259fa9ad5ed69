//! A land earth station's line dialogue, over TCP or TLS.

mod dialogue;
mod echo;
mod enquiry;
mod scan;
mod session;
mod ship;
mod station;
mod syntax;
mod telnet;
mod view;
mod wire;

pub use dialogue::{Action, Answer, Dialogue, Held};
pub(crate) use station::Station;
pub use syntax::Syntax;
pub(crate) use syntax::whole_line;
