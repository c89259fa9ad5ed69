use crate::{NM_PER_DEGREE, Position, Zone};

/// Where a geostationary satellite stands at least 5 degrees above the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Footprint {
    pub longitude: f64,
}

const REACH_NM: f64 = 76.3 * NM_PER_DEGREE;

impl Footprint {
    fn below(self) -> Position {
        Position::new(0.0, self.longitude)
    }

    pub fn covers(self, position: Position) -> bool {
        self.below().miles_to(position) <= REACH_NM
    }

    /// Whether it covers any part of the zone.
    pub fn reaches(self, zone: &Zone) -> bool {
        zone.miles_from(self.below()) <= REACH_NM
    }

    /// Mean distance from the point below the satellite: the less, the higher it stands over the
    /// zone.
    pub fn remoteness(self, zone: &Zone) -> f64 {
        let (sum, count) = zone.boundary().fold((0.0, 0.0), |(sum, n), at| {
            (sum + self.below().miles_to(at), n + 1.0)
        });
        sum / f64::max(count, 1.0)
    }

    pub fn zone(self) -> Zone {
        Zone::circle(self.below(), REACH_NM)
    }
}
