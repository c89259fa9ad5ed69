//! A circle or a rectangle that is much too large for its text, or too small.

use chart::{Figure, Position};
use egc::{Kind, Problem};

use crate::Reading;
use crate::prose::Prose;

/// A day's run of a fast ship, in NM, round the region of a piracy situation report.
pub const PIRACY_MARGIN: f64 = 700.0;
/// Coastal warnings reach about this far out, in NM.
const COASTAL_WATERS: f64 = 250.0;
/// Across, in NM, for a text that calls itself coastal.
const TOO_WIDE: f64 = 600.0;
/// For any other text: a day's run on each side of it is still right.
const FAR_TOO_WIDE: f64 = 1500.0;
const COASTAL: &[&str] = &[
    "COASTAL WARNING",
    "COASTAL NAV",
    "COASTAL NAVIGATIONAL",
    "LOCAL WARNING",
    "AUSCOAST",
];
/// The Arctic areas may address all their waters as a rectangle.
const ARCTIC: f64 = 67.0;

pub(super) fn check(
    reading: &Reading,
    prose: &Prose,
    kind: Kind,
    figure: Figure,
    series: &str,
) -> Option<Problem> {
    match kind {
        Kind::PiracySitrep => piracy_margin(&reading.outline(), figure),
        Kind::NavigationalWarning => {
            let is_coastal = prose.has(COASTAL) || series.contains("COAST");
            too_wide(&reading.outline(), figure, is_coastal)
        }
        _ => None,
    }
}

fn piracy_margin(outline: &[Position], figure: Figure) -> Option<Problem> {
    // The fitted address is rounded in degrees, and this is measured along great circles.
    let reach = PIRACY_MARGIN * 0.97;
    let is_short = outline.iter().any(|at| {
        let mut round = [0.0, 90.0, 180.0, 270.0].into_iter();
        round.any(|bearing| !figure.contains(at.travel(bearing, reach)))
    });
    let message = "A piracy situation report goes to the region of risk, and 700 NM more on \
                   every side. This address is smaller. Widen it, or fit it to the text.";
    is_short.then(|| Problem::advice("piracy-margin", "area", message).citing("annex 2, part D, 4"))
}

fn too_wide(outline: &[Position], figure: Figure, is_coastal: bool) -> Option<Problem> {
    let across = across(figure)?;
    let spread = outline.first().map_or(0.0, |first| {
        let distances = outline.iter().map(|at| first.miles_to(*at));
        distances.fold(0.0, f64::max)
    });
    let is_inshore = || {
        let mut ends = outline.first().into_iter().chain(outline.last());
        !outline.is_empty() && ends.all(|at| at.is_near_land(COASTAL_WATERS))
    };
    let spare = across - spread;
    let is_too_wide = (is_coastal && spare > TOO_WIDE) || (spare > FAR_TOO_WIDE && is_inshore());
    let message = format!(
        "This warning is about coastal waters, and its address is {across:.0} NM across. Every \
         ship in that area must print it. Send it to a coastal area, or fit the address to the \
         text."
    );
    is_too_wide.then(|| Problem::advice("address-too-wide", "area", message))
}

/// In NM, the longer way.
fn across(figure: Figure) -> Option<f64> {
    match figure {
        Figure::Circle { radius_nm, .. } => Some(2.0 * radius_nm),
        Figure::Rectangle { south, .. } if south >= ARCTIC => None,
        Figure::Rectangle {
            south,
            height,
            width,
            ..
        } => {
            let middle = (south + height / 2.0).to_radians();
            Some(60.0 * height.max(width * middle.cos()))
        }
    }
}
