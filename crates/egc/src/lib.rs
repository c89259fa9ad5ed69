//! The International SafetyNET Services Manual (2022) as types. No I/O and no clock.
//!
//! A [`Header`] or a [`Text`] exists only if it passed its checks, so whoever holds one may send
//! it.

mod address;
mod codes;
mod cover;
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
pub use header::{Explanation, Header};
pub use message::{Checked, check_header, check_message};
pub use problem::{Fix, Problem, Severity, Span, has_error, or_list};
pub use repetition::Repetition;
pub use spelling::Spelt;
pub use table::{Allocation, Kind, Traffic};
pub use text::{Conversion, Converted, Text};
