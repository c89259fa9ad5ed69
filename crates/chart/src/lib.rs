//! The globe as the trade uses it: positions, areas and what a satellite can see. No I/O and no
//! clock.
//!
//! Start at [`Position`]. A [`Figure`] is an addressed circle or rectangle, a [`Shape`] is what a
//! text marks out, and a [`Zone`] is any stretch of the globe that can be tested for overlap.

mod figure;
mod footprint;
mod geojson;
mod land;
mod navarea;
mod position;
mod shape;
mod zone;

pub use figure::Figure;
pub use footprint::Footprint;
pub use geojson::features;
pub use navarea::{Limits, Navarea};
pub use position::{NM_PER_DEGREE, Position, wrap_longitude};
pub use shape::{Shape, extent};
pub use zone::Zone;
