//! The International SafetyNET Services Manual (2022) as types. No I/O and no clock.
//!
//! A [`Header`] or a [`Text`] exists only if it passed its checks, so whoever holds one may send
//! it.
//!
//! Start at `header.rs`, which checks the C codes against the manual's table in `table.rs`.
//! `text.rs` turns what was typed into what a ship can print.
//!
//! ```
//! use egc::{Header, Kind, Text};
//!
//! let kind = Some(Kind::NavigationalWarning);
//! let header = Header::read("EGC 1, 1, 31, 01, 11, 00", kind).unwrap();
//! assert_eq!(header.to_string(), "1:1:31:01:11:00");
//!
//! let text = Text::new("São Tomé light unlit.").unwrap();
//! assert_eq!(text.as_str(), "SAO TOME LIGHT UNLIT.");
//!
//! // A forecast may not go out at urgency priority.
//! let problems = Header::read("2:31:04:01:00", Some(Kind::MetForecast)).unwrap_err();
//! assert_eq!(problems[0].code, "priority-not-allowed");
//! ```

mod address;
mod codes;
mod cover;
mod envelope;
mod header;
mod message;
mod named;
mod problem;
mod repetition;
mod spelling;
mod table;
mod text;

pub use address::{Address, Circle, Coastal, Rectangle};
pub use codes::{Priority, Region, Regions, Service, Shape};
pub use envelope::is_wmo_heading;
pub use header::{Explanation, Header};
pub use message::{ABOVE_HEADER, Checked, NO_HEADER, check_header, check_message};
pub use problem::{Fix, Problem, Severity, Span, has_error, or_list};
pub use repetition::Repetition;
pub use spelling::Spelt;
pub use table::{Allocation, Kind, Traffic};
pub use text::{Conversion, Converted, Text};
