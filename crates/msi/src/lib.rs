//! Warnings as text: references, times, positions, shapes and drafting checks. No I/O and no clock.

mod bulletin;
mod checks;
mod grammar;
mod reading;
mod reference;
mod shapes;

pub use bulletin::{Warning, read_bulletin};
pub use checks::{Setting, check};
pub use grammar::read_position;
pub use reading::{Mark, Reading};
pub use reference::Reference;
