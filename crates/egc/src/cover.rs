//! From decimal degrees to the whole degrees of C3, without leaving a ship out.

use chart::{Figure, Position};

use crate::address::{on_the_globe, refuse};
use crate::{Address, Circle, Problem, Rectangle, Shape};

/// Keeps 0.1 + 2.9 from costing a whole degree more than 3.
const NOISE: f64 = 1e-9;

impl Address {
    /// The smallest address that covers all of the figure.
    pub fn covering(figure: Figure) -> Result<Self, Problem> {
        match figure {
            Figure::Circle {
                lat,
                lon,
                radius_nm,
            } => circle(Position::new(lat, lon), radius_nm).map(Self::Circle),
            Figure::Rectangle {
                south,
                west,
                height,
                width,
            } => rectangle(south, west, height, width).map(Self::Rectangle),
        }
    }
}

fn circle(centre: Position, radius_nm: f64) -> Result<Circle, Problem> {
    on_the_globe(Shape::Circle, centre.lat, centre.lon)?;
    if radius_nm.is_nan() || radius_nm <= 0.0 {
        let message = format!("A radius of {radius_nm} NM reaches no ship. Give 1 to 999 NM.");
        return Err(refuse(Shape::Circle, "bad-radius", message));
    }
    // Meridians close in towards the pole, so the nearest parallel is not always the rounded one.
    let [below, above] =
        [centre.lat.floor(), centre.lat.ceil()].map(|lat| Position::new(lat, centre.lon.round()));
    let nearest = if centre.miles_to(below) < centre.miles_to(above) {
        below
    } else {
        above
    };
    let shift = centre.miles_to(nearest);
    let grown = (radius_nm + shift - NOISE).ceil().max(1.0);
    if grown > 999.0 {
        let most = (999.0 - shift + NOISE).floor();
        let message = format!(
            "The centre must be on a whole degree. This circle then needs a radius over 999 NM, \
             which is the limit of C3. Give {most} NM or less, or use a rectangle."
        );
        return Err(refuse(Shape::Circle, "bad-radius", message));
    }
    Circle::new(nearest.lat as i32, nearest.lon as i32, grown as i32)
}

fn rectangle(south: f64, west: f64, height: f64, width: f64) -> Result<Rectangle, Problem> {
    on_the_globe(Shape::Rectangle, south, west)?;
    let whole = |from: f64, extent: f64| {
        let start = (from + NOISE).floor();
        let span = if extent > 0.0 {
            ((from + extent - NOISE).ceil() - start).max(1.0)
        } else {
            0.0
        };
        (start as i32, span as i32)
    };
    let (south, height) = whole(south, height);
    let (whole_west, whole_width) = whole(west, width);
    // Once round the globe covers every longitude, wherever it starts.
    let whole_width = if width <= 360.0 {
        whole_width.min(360)
    } else {
        whole_width
    };
    Rectangle::new(south, whole_west, height, whole_width)
}
