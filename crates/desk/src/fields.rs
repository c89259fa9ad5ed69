//! The compose form as it was typed, right or wrong. A draft is stored like this.

use std::collections::BTreeMap;

use chart::{Figure, Navarea, Position};
use egc::{Kind, Problem, Traffic};
use msi::read_position;
use scheduler::Area;
use scheduler::navtex::NavtexWish;
use serde::{Deserialize, Serialize};
use sheet::{read_number, read_time, show_time};
use store::field::Checks;

use crate::Order;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Fields(pub BTreeMap<String, String>);

impl Fields {
    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(name.into(), value.to_string());
    }

    fn filled(&self, name: &str) -> Option<&str> {
        Some(self.get(name).trim()).filter(|value| !value.is_empty())
    }

    pub fn has_chosen_stations(&self) -> bool {
        self.get("navtex_stations") != self.get("navtex_proposed")
    }

    /// A copy of a message that took one of the two networks gets the other too, as its standby.
    pub fn add_standby(&mut self, pair: scheduler::Standby) {
        let mut networks: Vec<_> = self.get("networks").split_whitespace().collect();
        let names = [pair.leader.name(), pair.reserve.name()];
        if names.iter().any(|name| networks.contains(name)) {
            networks.retain(|name| !names.contains(name));
            networks.extend(names);
            let networks = networks.join(" ");
            self.set("networks", networks);
        }
    }

    pub fn to_order(&self) -> Result<Order, Vec<Problem>> {
        let mut checks = Checks::default();
        let kind: Option<Kind> = checks.take("kind", self.get("kind").parse());
        let area = self.area(kind, &mut checks);
        let priority = self
            .filled("priority")
            .and_then(|typed| checks.take("priority", typed.parse()));
        let mut time = |name| {
            self.filled(name)
                .and_then(|typed| checks.take(name, read_time(typed, None)))
        };
        let (start_at, cancel_at) = (
            if self.get("start") == "later" {
                time("start_at")
            } else {
                None
            },
            time("cancel_at"),
        );
        let received_at = time("received_at");
        if self.get("start") == "later" && self.filled("start_at").is_none() {
            checks.refuse(
                "start_at",
                "Give the time at which it starts, such as 2026-12-21 14:30.",
            );
        }
        let networks = self
            .get("networks")
            .split_whitespace()
            .filter_map(|name| checks.take("networks", name.parse()))
            .collect::<Vec<_>>();
        if networks.is_empty() && self.filled("networks_offered").is_some() {
            checks.refuse("networks", "Tick at least one network.");
        }
        let mut navtex = NavtexWish::default();
        // Until the user has changed the ticks, they follow the text.
        navtex.stations = Some(
            self.get("navtex_stations")
                .split_whitespace()
                .map(Into::into)
                .collect(),
        )
        .filter(|_| self.has_chosen_stations());
        // The form ticks every network, so for coordination traffic only a ticked station asks for NAVTEX.
        let is_from_form =
            self.0.contains_key("navtex_proposed") || self.filled("networks_offered").is_some();
        if is_from_form && kind.is_some_and(scheduler::navtex::is_coordination) {
            navtex.stations.get_or_insert_default();
        }
        (navtex.text, navtex.subject) = (
            self.filled("navtex_text").map(Into::into),
            self.filled("navtex_subject").map(Into::into),
        );
        navtex.priority = self
            .filled("navtex_priority")
            .and_then(|typed| checks.take("navtex_priority", typed.parse()));
        let order = kind.zip(area).map(|(kind, area)| Order {
            navtex: Some(navtex).filter(|navtex| *navtex != NavtexWish::default()),
            eight_bit: self.filled("eight_bit").is_some(),
            priority,
            start_at,
            cancel_at,
            received_at,
            networks,
            series: self.filled("series").map(Into::into),
            repetition: self.filled("repetition").map(Into::into),
            wait_for_slot: self.get("start") == "slot",
            unlisted: self.filled("unlisted").is_some(),
            replaces: self.get("replaces").parse().ok(),
            ..Order::new(kind, area, self.get("text"))
        });
        let order = order.map(|order| Order {
            standby: order.names_both_inmarsat_networks() && self.filled("no_standby").is_none(),
            ..order
        });
        order
            .filter(|_| checks.problems.is_empty())
            .ok_or(checks.problems)
    }

    fn area(&self, kind: Option<Kind>, checks: &mut Checks) -> Option<Area> {
        let mut number = |name| {
            checks.take(
                name,
                self.filled(name)
                    .map_or(Err("This is needed. Fill it in.".into()), read_number),
            )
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
                let (height, width) = (number("height"), number("width"));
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
                let number = checks
                    .take(
                        "number",
                        Navarea::read(self.get("number")).ok_or("Choose an area."),
                    )?
                    .number()
                    .into();
                Some(if kind?.allocation().traffic == Traffic::Meteorological {
                    Area::Metarea { number }
                } else {
                    Area::Navarea { number }
                })
            }
        }
    }

    /// Makes the address the smallest circle or rectangle that holds the text's shapes, with sea room round them.
    pub fn fit_area(&mut self) {
        let outline = msi::Reading::of(self.get("text"), None).outline();
        let kind = self
            .get("kind")
            .parse()
            .unwrap_or(Kind::NavigationalWarning);
        let margin = if kind == Kind::DistressRelay {
            200.0
        } else {
            100.0
        };
        let usable = |figure: &Figure| {
            egc::Address::covering(*figure)
                .is_ok_and(|address| kind.service(address.shape()).is_some())
        };
        let mut figures = [
            Figure::circle_round(&outline, margin),
            Figure::rectangle_round(&outline, margin),
        ];
        if self.get("shape") == "rectangle" || (self.get("shape") != "circle" && outline.len() > 1)
        {
            figures.reverse();
        }
        if let Some(figure) = figures.into_iter().flatten().find(usable) {
            self.set_area(&figure.into());
        }
    }

    pub fn set_area(&mut self, area: &Area) {
        let point = |lat: &f64, lon: &f64| Position::new(*lat, *lon).to_string();
        let (shape, values) = match area {
            Area::AllShips { region } => ("all-ships", vec![("region", region.to_string())]),
            Area::Navarea { number } | Area::Metarea { number } => {
                ("area", vec![("number", number.to_string())])
            }
            Area::Coastal {
                number,
                area,
                subject,
            } => (
                "coastal",
                vec![
                    ("coastal", format!("{number:02}{}", area.to_uppercase())),
                    ("subject", subject.clone().unwrap_or_default()),
                ],
            ),
            Area::Circle {
                lat,
                lon,
                radius_nm,
            } => (
                "circle",
                vec![
                    ("centre", point(lat, lon)),
                    ("radius_nm", radius_nm.to_string()),
                ],
            ),
            Area::Rectangle {
                south,
                west,
                height,
                width,
            } => (
                "rectangle",
                vec![
                    ("corner", point(south, west)),
                    ("height", height.to_string()),
                    ("width", width.to_string()),
                ],
            ),
            Area::SubArea { name } => ("sub-area", vec![("named", name.clone())]),
            Area::FixedArea { name } => ("fixed-area", vec![("named", name.clone())]),
            _ => return,
        };
        self.set("shape", shape);
        values
            .into_iter()
            .for_each(|(name, value)| self.set(name, value));
    }
}

impl From<&Order> for Fields {
    fn from(order: &Order) -> Self {
        let mut fields = Self::default();
        fields.set_area(&order.area);
        let navtex = order.navtex.clone().unwrap_or_default();
        let start = if order.wait_for_slot {
            "slot"
        } else if order.start_at.is_some() {
            "later"
        } else {
            "now"
        };
        let networks = order
            .networks
            .iter()
            .map(|network| network.name())
            .collect::<Vec<_>>()
            .join(" ");
        for (name, value) in [
            ("kind", Some(order.kind.to_string())),
            ("text", Some(order.text.clone())),
            ("start", Some(start.into())),
            (
                "priority",
                order.priority.map(|priority| priority.to_string()),
            ),
            ("series", Some(order.series.clone().unwrap_or_default())),
            ("repetition", order.repetition.clone()),
            ("start_at", order.start_at.map(show_time)),
            ("cancel_at", order.cancel_at.map(show_time)),
            ("received_at", order.received_at.map(show_time)),
            ("eight_bit", order.eight_bit.then(|| "yes".into())),
            ("navtex_text", navtex.text),
            ("navtex_subject", navtex.subject),
            (
                "navtex_priority",
                navtex.priority.map(|priority| priority.to_string()),
            ),
            (
                "navtex_stations",
                navtex.stations.map(|stations| stations.join(" ")),
            ),
            (
                "no_standby",
                (order.names_both_inmarsat_networks() && !order.standby).then(|| "yes".into()),
            ),
            ("unlisted", order.unlisted.then(|| "yes".into())),
            ("replaces", order.replaces.map(|id| id.to_string())),
            (
                "networks",
                Some(networks).filter(|networks| !networks.is_empty()),
            ),
        ] {
            fields.0.extend(value.map(|value| (name.into(), value)));
        }
        fields
    }
}
