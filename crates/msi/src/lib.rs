//! Warnings as text: references, times, positions, shapes and drafting checks. No I/O and no clock.

mod bulletin;
mod checks;
pub mod exchange;
mod grammar;
pub mod import;
pub mod navtex;
mod parts;
mod purport;
mod reading;
mod reference;
mod shapes;
pub mod templates;

pub use bulletin::{Warning, read_bulletin};
pub use checks::{Setting, check};
pub use grammar::{read_position, time_group};
pub use parts::parts;
pub use reading::{Mark, Reading};
pub use reference::Reference;
