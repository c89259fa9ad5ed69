use std::fmt;

use serde::{Deserialize, Serialize};

/// Nautical miles in a degree of arc, on the sphere of the Earth's mean radius.
pub const NM_PER_DEGREE: f64 = 3440.065 * std::f64::consts::PI / 180.0;

/// Decimal degrees; south and west are negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Position {
    pub lat: f64,
    pub lon: f64,
}

/// The same meridian, in -180 to 180.
pub fn wrap_longitude(lon: f64) -> f64 {
    if (-180.0..=180.0).contains(&lon) {
        lon
    } else {
        (lon + 180.0).rem_euclid(360.0) - 180.0
    }
}

impl Position {
    pub const fn new(lat: f64, lon: f64) -> Self {
        Self { lat, lon }
    }

    /// Great-circle distance in nautical miles.
    pub fn miles_to(self, other: Self) -> f64 {
        let from = self.lat.to_radians();
        let to = other.lat.to_radians();
        let across = (other.lon - self.lon).to_radians();
        let haversine = ((to - from) / 2.0).sin().powi(2)
            + from.cos() * to.cos() * (across / 2.0).sin().powi(2);
        (2.0 * haversine.clamp(0.0, 1.0).sqrt().asin()).to_degrees() * NM_PER_DEGREE
    }

    /// The true bearing on which the great circle to another position starts, from 0 up to 360.
    pub fn bearing_to(self, other: Self) -> f64 {
        let from = self.lat.to_radians();
        let to = other.lat.to_radians();
        let across = (other.lon - self.lon).to_radians();
        (across.sin() * to.cos())
            .atan2(from.cos() * to.sin() - from.sin() * to.cos() * across.cos())
            .to_degrees()
            .rem_euclid(360.0)
    }

    /// Where a great circle that starts on this true bearing has got to after so many miles.
    pub fn travel(self, bearing: f64, miles: f64) -> Self {
        // At the pole itself every bearing is south; a hair away they fan out again.
        let lat = self.lat.clamp(-89.999_99, 89.999_99).to_radians();
        let arc = (miles / NM_PER_DEGREE).to_radians();
        let bearing = bearing.to_radians();
        let end = (lat.sin() * arc.cos() + lat.cos() * arc.sin() * bearing.cos())
            .clamp(-1.0, 1.0)
            .asin();
        let across = (bearing.sin() * arc.sin())
            .atan2(lat.cos() * arc.cos() - lat.sin() * arc.sin() * bearing.cos());
        Self::new(
            end.to_degrees(),
            wrap_longitude(self.lon + across.to_degrees()),
        )
    }
}

/// As warnings spell it: `32-18.65S 165-02.81E`.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let split = |angle: f64| {
            let hundredths = (angle.abs() * 6000.0).round() as u32;
            (hundredths / 6000, f64::from(hundredths % 6000) / 100.0)
        };
        let (lat, lat_minutes) = split(self.lat);
        let (lon, lon_minutes) = split(self.lon);
        let ns = if self.lat < 0.0 { 'S' } else { 'N' };
        let ew = if self.lon < 0.0 { 'W' } else { 'E' };
        write!(
            f,
            "{lat:02}-{lat_minutes:05.2}{ns} {lon:03}-{lon_minutes:05.2}{ew}"
        )
    }
}
