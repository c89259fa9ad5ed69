//! Warnings as text: references, times, positions, shapes and drafting checks. No I/O and no clock.
//!
//! Start at [`Reading`], which is what one text says. `grammar.rs` finds its phrases, [`check`]
//! advises whoever drafts it, and [`read_bulletin`] splits a file of many warnings.
//!
//! ```
//! use msi::{Reading, Setting, check};
//!
//! let reading = Reading::of("WRECK IN 43-10N 069-20E. CANCEL NAVAREA IV 7/26.", None);
//! assert_eq!(reading.positions[0].value.to_string(), "43-10.00N 069-20.00E");
//! assert_eq!(reading.cancels[0].value.to_string(), "NAVAREA IV 7/26");
//!
//! // East was typed for west, which puts the wreck on land.
//! let advice = check(&reading, &Setting::default());
//! assert_eq!(advice[0].code, "inland");
//! ```

mod bulletin;
mod cancellation;
mod checks;
mod elements;
mod excerpt;
pub mod exchange;
mod gist;
mod grammar;
pub mod import;
pub mod navtex;
mod parts;
mod prose;
mod purport;
mod reading;
mod reference;
mod shapes;
pub mod templates;
mod translation;
mod validity;

pub use bulletin::{Bulletin, LeftOut, Warning, read_bulletin, read_bulletin_whole};
pub use cancellation::LaterCancellation;
pub use checks::{PIRACY_MARGIN, Setting, check};
pub use elements::{Detail, Elements, Part, Period, Subject};
pub use grammar::{read_position, time_group};
pub use parts::parts;
pub use reading::{Mark, Reading};
pub use reference::Reference;
pub use translation::Translation;
