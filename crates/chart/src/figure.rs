use serde::{Deserialize, Serialize};

use crate::{Position, Zone};

/// An area that a sender draws, in decimal degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub enum Figure {
    Circle {
        lat: f64,
        lon: f64,
        radius_nm: f64,
    },
    /// From its south-west corner, north and east.
    Rectangle {
        south: f64,
        west: f64,
        height: f64,
        width: f64,
    },
}

impl Figure {
    /// Inside or on the edge, as a ship's receiver judges it.
    pub fn contains(&self, position: Position) -> bool {
        const EDGE: f64 = 1e-9;
        match *self {
            Self::Circle {
                lat,
                lon,
                radius_nm,
            } => Position::new(lat, lon).miles_to(position) <= radius_nm + EDGE,
            Self::Rectangle {
                south,
                west,
                height,
                width,
            } => {
                (south - EDGE..=south + height + EDGE).contains(&position.lat)
                    && (position.lon - west + EDGE).rem_euclid(360.0) <= width + 2.0 * EDGE
            }
        }
    }

    pub fn middle(&self) -> Position {
        match *self {
            Self::Circle { lat, lon, .. } => Position::new(lat, lon),
            Self::Rectangle {
                south,
                west,
                height,
                width,
            } => Position::new(
                south + height / 2.0,
                crate::wrap_longitude(west + width / 2.0),
            ),
        }
    }

    pub fn zone(&self) -> Zone {
        match *self {
            Self::Circle {
                lat,
                lon,
                radius_nm,
            } => Zone::circle(Position::new(lat, lon), radius_nm),
            Self::Rectangle {
                south,
                west,
                height,
                width,
            } => Zone::rectangle(south, west, height, width),
        }
    }
}
