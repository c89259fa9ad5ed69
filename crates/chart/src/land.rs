use std::sync::LazyLock;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, Coord};

use crate::{Position, Zone};

static LAND: LazyLock<IntervalTreeMultiPolygon<f64>> = LazyLock::new(|| {
    let geojson = serde_json::from_slice(bundled::COARSE_LAND).expect("the build wrote JSON");
    IntervalTreeMultiPolygon::new(
        &Zone::from_geojson(&geojson)
            .expect("the build wrote polygons")
            .0,
    )
});

impl Position {
    /// True if there is only land within about this distance. Lakes and rivers count as land.
    pub fn is_inland_by(self, miles: f64) -> bool {
        self.surroundings(miles).all(Self::is_on_land)
    }

    /// True if there is land within about this distance. A small island can be missed.
    pub fn is_near_land(self, miles: f64) -> bool {
        [miles, miles / 4.0]
            .into_iter()
            .flat_map(|miles| self.surroundings(miles))
            .any(Self::is_on_land)
    }

    /// Itself, and two rings round it.
    fn surroundings(self, miles: f64) -> impl Iterator<Item = Self> {
        let rings = (0..12).flat_map(move |step| {
            [miles, miles / 2.0].map(|miles| self.travel(f64::from(step) * 30.0, miles))
        });
        std::iter::once(self).chain(rings)
    }

    fn is_on_land(self) -> bool {
        LAND.contains(&Coord {
            x: self.lon,
            y: self.lat,
        })
    }
}
