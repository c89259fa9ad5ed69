//! The form's fields that say where a message goes.

use chart::{Figure, Navarea, Position};
use egc::{Kind, Traffic};
use msi::read_position;
use scheduler::Area;
use sheet::read_number;
use store::field::{Checks, MISSING};

use super::Fields;

impl Fields {
    pub(super) fn area(&self, kind: Option<Kind>, checks: &mut Checks) -> Option<Area> {
        let mut number = |name| {
            let typed = self.filled(name).ok_or_else(|| MISSING.to_owned());
            checks.take(name, typed.and_then(read_number))
        };
        let name = self.get("named").to_owned();
        match self.get("shape") {
            "circle" => {
                let radius = number("radius_nm");
                let centre = checks.take("centre", read_position(self.get("centre")))?;
                Some(Area::Circle {
                    lat: centre.lat,
                    lon: centre.lon,
                    radius_nm: radius?,
                })
            }
            "rectangle" => {
                let height = number("height");
                let width = number("width");
                let corner = checks.take("corner", read_position(self.get("corner")))?;
                Some(Area::Rectangle {
                    south: corner.lat,
                    west: corner.lon,
                    height: height?,
                    width: width?,
                })
            }
            "all-ships" => Some(Area::AllShips {
                region: checks.take("region", self.get("region").parse())?,
            }),
            "coastal" => {
                let found = accounts::certificates::read_coastal_areas(self.get("coastal"))
                    .ok()
                    .and_then(|areas| areas.first().copied());
                let (area, letter) =
                    checks.take("coastal", found.ok_or("Choose a coastal area."))?;
                Some(Area::Coastal {
                    number: area.number().into(),
                    area: letter.into(),
                    subject: self.filled("subject").map(Into::into),
                })
            }
            "sub-area" => Some(Area::SubArea { name }),
            "fixed-area" => Some(Area::FixedArea { name }),
            _ => {
                let area = Navarea::read(self.get("number")).ok_or("Choose an area.");
                let number = checks.take("number", area)?.number().into();
                Some(if kind?.allocation().traffic == Traffic::Meteorological {
                    Area::Metarea { number }
                } else {
                    Area::Navarea { number }
                })
            }
        }
    }

    /// Makes the address the smallest circle or rectangle that holds the text's shapes, with sea
    /// room round them.
    pub fn fit_area(&mut self) {
        let outline = msi::Reading::of(self.get("text"), None).outline();
        let kind = self
            .get("kind")
            .parse()
            .unwrap_or(Kind::NavigationalWarning);
        let margin = match kind {
            Kind::DistressRelay => 200.0,
            Kind::PiracySitrep => msi::PIRACY_MARGIN,
            _ => 100.0,
        };
        let usable = |figure: &Figure| {
            egc::Address::covering(*figure)
                .is_ok_and(|address| kind.service(address.shape()).is_some())
        };
        let mut figures = [
            Figure::circle_round(&outline, margin),
            Figure::rectangle_round(&outline, margin),
        ];
        let is_spread = self.get("shape") != "circle" && outline.len() > 1;
        if self.get("shape") == "rectangle" || is_spread || kind == Kind::PiracySitrep {
            figures.reverse();
        }
        if let Some(figure) = figures.into_iter().flatten().find(usable) {
            self.set_area(&figure.into());
        }
    }

    pub fn set_area(&mut self, area: &Area) {
        match area {
            Area::AllShips { region } => {
                self.set("shape", "all-ships");
                self.set("region", region);
            }
            Area::Navarea { number } | Area::Metarea { number } => {
                self.set("shape", "area");
                self.set("number", number);
            }
            Area::Coastal {
                number,
                area,
                subject,
            } => {
                self.set("shape", "coastal");
                self.set("coastal", format!("{number:02}{}", area.to_uppercase()));
                self.set("subject", subject.as_deref().unwrap_or_default());
            }
            Area::Circle {
                lat,
                lon,
                radius_nm,
            } => {
                self.set("shape", "circle");
                self.set("centre", Position::new(*lat, *lon));
                self.set("radius_nm", radius_nm);
            }
            Area::Rectangle {
                south,
                west,
                height,
                width,
            } => {
                self.set("shape", "rectangle");
                self.set("corner", Position::new(*south, *west));
                self.set("height", height);
                self.set("width", width);
            }
            Area::SubArea { name } => {
                self.set("shape", "sub-area");
                self.set("named", name);
            }
            Area::FixedArea { name } => {
                self.set("shape", "fixed-area");
                self.set("named", name);
            }
            _ => {}
        }
    }
}
