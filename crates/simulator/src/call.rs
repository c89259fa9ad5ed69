//! A message as a station holds it, and the simulator's own reading of the C codes.

use serde::{Deserialize, Serialize};

pub(crate) const REGIONS: [&str; 4] = ["AOR-W", "AOR-E", "POR", "IOR"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Call {
    pub station: String,
    pub network: String,
    /// Empty on a network that has no ocean regions.
    pub regions: Vec<String>,
    pub header: String,
    pub priority: u8,
    pub service: String,
    pub reach: Reach,
    pub rhythm: Rhythm,
    pub text: String,
    /// The name that the sender or the service knows it by, if that is not its sequence number.
    #[serde(default)]
    pub alias: String,
    /// NAVTEX: its serial number, the seconds until it starts, and the seconds that it takes.
    #[serde(default)]
    pub frame: Option<(u32, f64, f64)>,
    /// The station holds it and sends nothing.
    #[serde(default)]
    pub silent: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reach {
    Everyone,
    Area(u8),
    Coastal {
        area: u8,
        letter: char,
    },
    Circle {
        lat: f64,
        lon: f64,
        miles: f64,
    },
    Rectangle {
        south: f64,
        west: f64,
        north: f64,
        east: f64,
    },
}

impl std::fmt::Display for Reach {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Self::Everyone => write!(out, "all ships"),
            Self::Area(area) => write!(out, "area {area}"),
            Self::Coastal { area, letter } => write!(out, "area {area}, coastal area {letter}"),
            Self::Circle { lat, lon, miles } => {
                write!(out, "circle {miles:.0} NM around {}", position(lat, lon))
            }
            Self::Rectangle {
                south,
                west,
                north,
                east,
            } => {
                write!(
                    out,
                    "rectangle {} to {}",
                    position(south, west),
                    position(north, east)
                )
            }
        }
    }
}

/// To the minute, as 39-24N 059-12W.
fn position(lat: f64, lon: f64) -> String {
    let angle = |degrees: f64, width: usize, signs: [char; 2]| {
        let minutes = (degrees.abs() * 60.0).round() as u32;
        let sign = signs[usize::from(degrees < 0.0)];
        format!("{:0width$}-{:02}{sign}", minutes / 60, minutes % 60)
    };
    // A rectangle's east side runs on past 180.
    let lon = if lon > 180.0 { lon - 360.0 } else { lon };
    format!(
        "{} {}",
        angle(lat, 2, ['N', 'S']),
        angle(lon, 3, ['E', 'W'])
    )
}

/// Minutes into each cycle at which it goes out, and the minutes from one cycle to the next if it
/// has more than one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rhythm {
    pub minutes: Vec<i64>,
    pub cycle: Option<i64>,
}

impl Rhythm {
    pub fn of_code(c4: &str) -> Option<Self> {
        let (minutes, cycle) = match c4.as_bytes() {
            b"01" => (vec![0], None),
            b"11" => (vec![0, 6], None),
            [b'6', hours @ b'1'..=b'4'] => (vec![0, 60 * i64::from(hours - b'0')], None),
            b"66" => (vec![0, 12 * 60], None),
            b"67" => (vec![0, 24 * 60], None),
            b"70" => (vec![0, 12 * 60, 24 * 60], None),
            b"71" => (vec![0, 24 * 60, 48 * 60], None),
            [times @ b'1'..=b'5', delay] => {
                let hours = match delay {
                    b'2' | b'3' => 1,
                    b'4' | b'5' => 6,
                    b'6' | b'7' => 12,
                    b'8' | b'9' => 24,
                    _ => return None,
                };
                (
                    if b"3579".contains(delay) {
                        vec![0, 6]
                    } else {
                        vec![0]
                    },
                    Some(60 * hours * i64::from(times - b'0')),
                )
            }
            _ => return None,
        };
        Some(Self { minutes, cycle })
    }

    /// Minutes from the first transmission to the nth.
    pub fn nth(&self, n: usize) -> Option<i64> {
        let cycles = n / self.minutes.len();
        let within = n % self.minutes.len();
        let start = if cycles == 0 {
            0
        } else {
            self.cycle? * cycles as i64
        };
        Some(start + self.minutes[within])
    }
}

impl Call {
    /// From C0 to C5. None if no ship could make sense of them.
    pub fn of_codes(station: &str, header: &str, codes: &[&str], text: String) -> Option<Self> {
        let [c0, c1, c2, c3, c4, "0" | "00"] = *codes else {
            return None;
        };
        let regions = if c0 == "9" {
            &REGIONS[..]
        } else {
            std::slice::from_ref(REGIONS.get(c0.parse::<usize>().ok()?)?)
        };
        Some(Self {
            station: station.into(),
            network: "inmarsat-c".into(),
            regions: regions.iter().map(|region| (*region).into()).collect(),
            header: header.into(),
            priority: c1
                .parse()
                .ok()
                .filter(|priority| (1..=3).contains(priority))?,
            service: c2.into(),
            reach: reach(c2, c3)?,
            rhythm: Rhythm::of_code(c4)?,
            alias: String::new(),
            frame: None,
            silent: false,
            text,
        })
    }
}

fn reach(c2: &str, c3: &str) -> Option<Reach> {
    let number = |from: usize, to: usize| c3.get(from..to)?.parse::<f64>().ok();
    let angle = |from: usize, to: usize, signs: [&str; 2]| {
        let side = signs
            .iter()
            .position(|sign| c3.get(to..=to) == Some(sign))?;
        Some(number(from, to)? * [1.0, -1.0][side])
    };
    let corner = || Some((angle(0, 2, ["N", "S"])?, angle(3, 6, ["E", "W"])?));
    Some(match (c2, c3.len()) {
        ("00", 2) => Reach::Everyone,
        ("31", 2) => Reach::Area(c3.parse().ok()?),
        ("13", 4) => Reach::Coastal {
            area: number(0, 2)? as u8,
            letter: c3.chars().nth(2)?,
        },
        ("14" | "24" | "44", 10) => corner()
            .zip(number(7, 10))
            .map(|((lat, lon), miles)| Reach::Circle { lat, lon, miles })?,
        ("04" | "34", 12) => {
            let (south, west) = corner()?;
            Reach::Rectangle {
                south,
                west,
                north: south + number(7, 9)?,
                east: west + number(9, 12)?,
            }
        }
        _ => return None,
    })
}
