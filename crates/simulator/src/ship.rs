//! A ship's receiver, by annex 3 of the manual.

use std::collections::VecDeque;

use serde::Serialize;
use time::{Duration, OffsetDateTime};

use crate::Transmission;
use crate::call::Reach;

const REMEMBERS: usize = 255;
const FORGETS_AFTER: Duration = Duration::hours(66);
const PAPER: usize = 200;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Ship {
    pub name: &'static str,
    pub mmsi: u32,
    pub whereabouts: &'static str,
    pub network: &'static str,
    /// The satellite that it is tuned to.
    pub region: Option<&'static str>,
    pub lat: f64,
    pub lon: f64,
    /// With a position over 12 hours old, a receiver prints every circle and rectangle.
    pub position_is_stale: bool,
    /// The area that it is in, then any that the officer has selected.
    pub areas: &'static [u8],
    pub coastal_areas: &'static str,
    /// The newest first.
    pub printed: VecDeque<Transmission>,
    #[serde(skip)]
    remembered: VecDeque<Memory>,
}

/// What a receiver knows a repeat by.
#[derive(Clone, Debug, PartialEq)]
struct Identity {
    sequence: u32,
    station: String,
    service: String,
}

#[derive(Clone, Debug)]
struct Memory {
    identity: Identity,
    heard_at: OffsetDateTime,
}

pub(crate) fn fleet() -> Vec<Ship> {
    // 999 is no country's digits, so these can be no real ship's numbers.
    let last = std::cell::Cell::new(999_000_000);
    let ship = |name, whereabouts, region, lat, lon, areas| Ship {
        mmsi: last.replace(last.get() + 1) + 1,
        name,
        whereabouts,
        network: "inmarsat-c",
        region: Some(region),
        lat,
        lon,
        position_is_stale: false,
        areas,
        coastal_areas: "AB",
        printed: VecDeque::new(),
        remembered: VecDeque::new(),
    };
    vec![
        ship(
            "EXERCISE ALPHA",
            "Gulf of Maine",
            "AOR-W",
            42.8,
            -68.5,
            &[4],
        ),
        ship(
            "EXERCISE BRAVO",
            "South of Nova Scotia",
            "AOR-E",
            40.0,
            -58.0,
            &[4],
        ),
        ship(
            "EXERCISE CHARLIE",
            "Off Hawaii",
            "POR",
            22.0,
            -160.0,
            &[12, 11],
        ),
        Ship {
            position_is_stale: true,
            ..ship("EXERCISE DELTA", "Gulf of Aden", "IOR", 12.5, 47.0, &[9])
        },
        Ship {
            network: "safetynet2",
            region: None,
            ..ship("EXERCISE ECHO", "Georges Bank", "", 41.5, -67.5, &[4])
        },
        Ship {
            network: "iridium",
            region: None,
            ..ship("EXERCISE GOLF", "Off Cape Cod", "", 41.9, -69.3, &[4])
        },
        Ship {
            network: "iridium",
            region: None,
            ..ship("EXERCISE HOTEL", "North of Svalbard", "", 84.0, 15.0, &[19])
        },
        Ship {
            network: "navtex",
            region: None,
            ..ship("EXERCISE INDIA", "Massachusetts Bay", "", 42.4, -70.4, &[4])
        },
    ]
}

impl Ship {
    pub(crate) fn receive(&mut self, heard: &Transmission, reach: &Reach) {
        if heard.network != self.network
            || heard.region.as_deref() != self.region
            || !self.is_addressed(reach)
        {
            return;
        }
        if heard.network == "navtex" && heard.service == "Z" {
            return;
        }
        let identity = Identity {
            sequence: heard.sequence,
            station: heard.station.clone(),
            service: heard.service.clone(),
        };
        self.remembered
            .retain(|memory| heard.at - memory.heard_at < FORGETS_AFTER);
        match self
            .remembered
            .iter()
            .position(|memory| memory.identity == identity)
        {
            // NAVTEX's serial 00 is always printed.
            Some(index) if heard.sequence != 0 => drop(self.remembered.remove(index)),
            _ => self.printed.push_front(heard.clone()),
        }
        self.remembered.push_front(Memory {
            identity,
            heard_at: heard.at,
        });
        self.remembered.truncate(REMEMBERS);
        self.printed.truncate(PAPER);
    }

    pub(crate) fn is_addressed(&self, reach: &Reach) -> bool {
        match *reach {
            Reach::Everyone => true,
            Reach::Area(area) => self.areas.contains(&area),
            Reach::Coastal { area, letter } => {
                self.areas.contains(&area) && self.coastal_areas.contains(letter)
            }
            Reach::Circle { .. } | Reach::Rectangle { .. } if self.position_is_stale => true,
            Reach::Circle { lat, lon, miles } => {
                let here = self.lat.to_radians();
                let there = lat.to_radians();
                let cosine = here.sin() * there.sin()
                    + here.cos() * there.cos() * (lon - self.lon).to_radians().cos();
                cosine.min(1.0).acos().to_degrees() * 60.0 <= miles + 1e-6
            }
            Reach::Rectangle {
                south,
                west,
                north,
                east,
            } => {
                (south..=north).contains(&self.lat)
                    && [self.lon, self.lon + 360.0]
                        .iter()
                        .any(|lon| (west..=east).contains(lon))
            }
        }
    }
}

impl Transmission {
    /// Distress and urgency ring the ship's alarm.
    pub fn rings_alarm(&self) -> bool {
        self.priority > 1
    }
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use crate::air::Air;
    use crate::call::Call;

    /// How many times each ship prints a message in ten days.
    fn printed(header: &str) -> Vec<usize> {
        let mut air = Air::new();
        let codes: Vec<&str> = header.split(':').collect();
        air.accept(
            datetime!(2026-01-01 0:00 UTC),
            Call::of_codes("901", header, &codes, "TEXT".into()).unwrap(),
        );
        air.catch_up(datetime!(2026-01-11 0:00 UTC));
        air.ships
            .iter()
            .take(4)
            .map(|ship| ship.printed.len())
            .collect()
    }

    #[test]
    fn a_ship_prints_what_is_for_it_once() {
        assert_eq!(printed("0:1:31:04:17:00"), [1, 0, 0, 0]);
        assert_eq!(printed("9:1:31:11:11:00"), [0, 0, 1, 0]);
        assert_eq!(printed("9:1:13:04CA:11:00"), [0, 0, 0, 0]);
    }

    #[test]
    fn the_edge_counts_and_a_stale_position_prints_everything() {
        assert_eq!(printed("9:3:14:41N058W060:11:00"), [0, 1, 0, 1]);
        assert_eq!(printed("9:1:04:20N170E02030:01:00"), [0, 0, 1, 1]);
    }

    #[test]
    fn a_message_is_forgotten_after_days_of_silence() {
        assert_eq!(printed("0:1:31:04:58:00"), [3, 0, 0, 0]);
    }
}
