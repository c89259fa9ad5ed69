//! C0, C1 and C2.

use std::fmt;

use crate::{Problem, named, or_list};

named! {
    /// An Inmarsat ocean region, in the order of its C0 code.
    pub enum Region {
        AtlanticWest = "AOR-W", "Atlantic Ocean region, west";
        AtlanticEast = "AOR-E", "Atlantic Ocean region, east";
        Pacific = "POR", "Pacific Ocean region";
        Indian = "IOR", "Indian Ocean region";
    }
}

/// C0: one ocean region, or all that the station serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regions {
    One(Region),
    AllServed,
}

impl Regions {
    pub fn from_code(code: &str) -> Result<Self, Problem> {
        let mut all = Region::ALL
            .iter()
            .map(|region| Self::One(*region))
            .chain([Self::AllServed]);
        all.find(|regions| regions.to_string() == code)
            .ok_or_else(|| {
                let remedy = "Use 0 (AOR-W), 1 (AOR-E), 2 (POR), 3 (IOR) or 9 \
                     (all that the station serves).";
                Problem::error(
                    "unknown-region",
                    "C0",
                    format!("C0 \"{code}\" is not an ocean region. {remedy}"),
                )
                .citing("8.1")
            })
    }
}

impl fmt::Display for Regions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(region) => write!(f, "{}", *region as u8),
            Self::AllServed => f.write_str("9"),
        }
    }
}

named! {
    /// C1. The greater goes on the air first.
    pub enum Priority {
        Safety = "safety", "Safety";
        Urgency = "urgency", "Urgency";
        Distress = "distress", "Distress";
    }
}

impl Priority {
    pub fn code(self) -> u8 {
        self as u8 + 1
    }

    pub fn from_code(code: &str) -> Result<Self, Problem> {
        Self::ALL
            .iter()
            .copied()
            .find(|priority| priority.code().to_string() == code)
            .ok_or_else(|| {
                let message = format!(
                    "C1 \"{code}\" is not a priority. Use 1 (safety), 2 (urgency) or 3 (distress)."
                );
                Problem::error("unknown-priority", "C1", message).citing("8.1")
            })
    }
}

named! {
    /// The forms that an address takes.
    pub enum Shape {
        Area = "area", "a whole NAVAREA or METAREA";
        Coastal = "coastal", "a coastal warning area";
        Circle = "circle", "a circle";
        Rectangle = "rectangle", "a rectangle";
        AllShips = "all-ships", "all ships in an ocean region";
    }
}

named! {
    /// C2. Its name is its code.
    pub enum Service {
        AllShips = "00", "General call to all ships";
        Rectangle = "04", "Warning or forecast to a rectangle";
        Coastal = "13", "Coastal warning or forecast";
        DistressCircle = "14", "Distress relay to a circle";
        Circle = "24", "Warning or forecast to a circle";
        Area = "31", "Warning or forecast to a NAVAREA or METAREA";
        SarRectangle = "34", "SAR coordination to a rectangle";
        SarCircle = "44", "SAR coordination to a circle";
    }
}

impl Service {
    pub fn shape(self) -> Shape {
        match self {
            Self::AllShips => Shape::AllShips,
            Self::Area => Shape::Area,
            Self::Coastal => Shape::Coastal,
            Self::DistressCircle | Self::Circle | Self::SarCircle => Shape::Circle,
            Self::Rectangle | Self::SarRectangle => Shape::Rectangle,
        }
    }

    pub fn from_code(code: &str) -> Result<Self, Problem> {
        Self::ALL
            .iter()
            .copied()
            .find(|service| service.name() == code)
            .ok_or_else(|| {
                let fault = if matches!(code, "21" | "73") {
                    "was never put into service"
                } else {
                    "is not a service code"
                };
                let message = format!("C2 \"{code}\" {fault}. Use {}.", or_list(Self::ALL));
                Problem::error("unknown-service", "C2", message).citing("8.1")
            })
    }
}
