//! The area that a sender asks for, and the address that it becomes.

use accounts::Reach;
use chart::{Figure, Footprint, Navarea, Zone};
use egc::{Address, Coastal, Kind, Problem, Region};
use serde::{Deserialize, Serialize};

use crate::Setup;
use crate::named_areas::AreaKind;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Area {
    AllShips {
        region: Region,
    },
    Navarea {
        #[schema(minimum = 1, maximum = 21)]
        number: i64,
    },
    Metarea {
        #[schema(minimum = 1, maximum = 21)]
        number: i64,
    },
    /// Without a subject, it takes the one for its kind.
    Coastal {
        #[schema(minimum = 1, maximum = 21)]
        number: i64,
        /// The letter B1.
        area: String,
        #[serde(default)]
        subject: Option<String>,
    },
    Circle {
        #[schema(minimum = -90, maximum = 90)]
        lat: f64,
        lon: f64,
        radius_nm: f64,
    },
    Rectangle {
        #[schema(minimum = -90, maximum = 90)]
        south: f64,
        west: f64,
        height: f64,
        width: f64,
    },
    SubArea {
        name: String,
    },
    FixedArea {
        name: String,
    },
}

/// An area, resolved against the provider's settings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    pub area: Area,
    pub address: Address,
    /// As it was drawn, before C3 rounded it to whole degrees.
    pub figure: Option<Figure>,
    pub zone: Zone,
}

impl From<Figure> for Area {
    fn from(figure: Figure) -> Self {
        match figure {
            Figure::Circle {
                lat,
                lon,
                radius_nm,
            } => Self::Circle {
                lat,
                lon,
                radius_nm,
            },
            Figure::Rectangle {
                south,
                west,
                height,
                width,
            } => Self::Rectangle {
                south,
                west,
                height,
                width,
            },
        }
    }
}

impl Area {
    pub fn figure(&self) -> Option<Figure> {
        match *self {
            Self::Circle {
                lat,
                lon,
                radius_nm,
            } => Some(Figure::Circle {
                lat,
                lon,
                radius_nm,
            }),
            Self::Rectangle {
                south,
                west,
                height,
                width,
            } => Some(Figure::Rectangle {
                south,
                west,
                height,
                width,
            }),
            _ => None,
        }
    }

    pub fn resolve(&self, kind: Kind, setup: &Setup) -> Result<Place, Problem> {
        let place = |address, figure, zone| Place {
            area: self.clone(),
            address,
            figure,
            zone,
        };
        let drawn = |figure: Figure| {
            Address::covering(figure).map(|address| place(address, Some(figure), figure.zone()))
        };
        let named = |kind: AreaKind, name: &str| {
            let found = setup.named_areas.iter().find(|area| {
                area.kind == kind && area.name.to_lowercase() == name.trim().to_lowercase()
            });
            let unknown = || {
                format!(
                    "You have no {} named {}. Ask the administrator to add it.",
                    kind.label().to_lowercase(),
                    sheet::quoted(name)
                )
            };
            let figure = found.and_then(|area| area.figure);
            drawn(figure.ok_or_else(|| Problem::error("unknown-area", "area", unknown()))?)
        };
        match self {
            Self::AllShips { region } => {
                let footprint = setup
                    .footprint(*region)
                    .unwrap_or(Footprint { longitude: 0.0 });
                Ok(place(Address::AllShips, None, footprint.zone()))
            }
            Self::Navarea { number } | Self::Metarea { number } => Address::navarea(*number)
                .map(|area| place(Address::Area(area), None, setup.limits.of(area).clone())),
            Self::Coastal {
                number,
                area,
                subject,
            } => {
                let letter = |typed: &str| typed.trim().to_ascii_uppercase().parse().unwrap_or('?');
                let usual = kind.allocation().subjects.first().copied().unwrap_or('A');
                let coastal = Coastal::new(
                    Address::navarea(*number)?,
                    letter(area),
                    subject.as_deref().map_or(usual, letter),
                )?;
                let known = setup.named_areas.iter().find(|named| {
                    named.navarea == coastal.navarea() && named.letter == Some(coastal.area())
                });
                let zone = known.and_then(|named| named.figure).map_or_else(
                    || setup.limits.of(coastal.navarea()).clone(),
                    |figure| figure.zone(),
                );
                Ok(place(Address::Coastal(coastal), None, zone))
            }
            &Self::Circle {
                lat,
                lon,
                radius_nm,
            } => drawn(Figure::Circle {
                lat,
                lon,
                radius_nm,
            }),
            &Self::Rectangle {
                south,
                west,
                height,
                width,
            } => drawn(Figure::Rectangle {
                south,
                west,
                height,
                width,
            }),
            Self::SubArea { name } => named(AreaKind::SubArea, name),
            Self::FixedArea { name } => named(AreaKind::FixedArea, name),
        }
    }

    pub fn describe(&self) -> String {
        let roman = |number: &i64| {
            Navarea::new(*number).map_or_else(|| number.to_string(), |area| area.to_string())
        };
        match self {
            Self::AllShips { region } => format!("All ships in {region}"),
            Self::Navarea { number } => format!("NAVAREA {}", roman(number)),
            Self::Metarea { number } => format!("METAREA {}", roman(number)),
            Self::Coastal { number, area, .. } => {
                format!("Coastal area {}-{}", roman(number), area.to_uppercase())
            }
            Self::Circle {
                lat,
                lon,
                radius_nm,
            } => {
                format!("{radius_nm} NM round {}", chart::Position::new(*lat, *lon))
            }
            Self::Rectangle {
                south,
                west,
                height,
                width,
            } => {
                format!(
                    "{height}° north and {width}° east of {}",
                    chart::Position::new(*south, *west)
                )
            }
            Self::SubArea { name } | Self::FixedArea { name } => name.clone(),
        }
    }
}

impl Place {
    pub fn reach(&self) -> Reach<'_> {
        match self.address {
            Address::AllShips => Reach::Ocean,
            Address::Area(area) => Reach::Area(area),
            Address::Coastal(coastal) => Reach::Coastal(coastal.navarea(), coastal.area()),
            Address::Circle(_) | Address::Rectangle(_) => Reach::Zone(&self.zone),
        }
    }

    pub fn navarea(&self) -> Option<Navarea> {
        match self.reach() {
            Reach::Area(area) | Reach::Coastal(area, _) => Some(area),
            Reach::Zone(_) | Reach::Ocean => None,
        }
    }
}
