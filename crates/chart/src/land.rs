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
        let around = (0..12).flat_map(|step| {
            [miles, miles / 2.0].map(|miles| self.travel(f64::from(step) * 30.0, miles))
        });
        std::iter::once(self).chain(around).all(|position| {
            LAND.contains(&Coord {
                x: position.lon,
                y: position.lat,
            })
        })
    }
}
