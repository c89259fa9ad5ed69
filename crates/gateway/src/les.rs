//! A land earth station's line dialogue, over TCP or TLS.

mod dialogue;
mod station;
mod syntax;
mod telnet;

pub use dialogue::{Action, Answer, Dialogue, Held};
pub(crate) use station::Station;
pub use syntax::Syntax;
pub(crate) use syntax::whole_line;
