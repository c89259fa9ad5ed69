//! The compose form as it was typed, right or wrong. A draft is stored like this.

mod area;
mod elements;
mod ticks;
mod unfilled;

use std::collections::BTreeMap;

use egc::{Kind, Problem};
use scheduler::navtex::NavtexWish;
use serde::{Deserialize, Serialize};
use sheet::{read_time, show_time};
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

    fn set_given(&mut self, name: &str, value: Option<impl ToString>) {
        if let Some(value) = value {
            self.set(name, value);
        }
    }

    fn tick(&mut self, name: &str, is_ticked: bool) {
        if is_ticked {
            self.set(name, "yes");
        }
    }

    fn filled(&self, name: &str) -> Option<&str> {
        Some(self.get(name).trim()).filter(|value| !value.is_empty())
    }

    pub fn has_chosen_stations(&self) -> bool {
        self.get("navtex_stations") != self.get("navtex_proposed")
    }

    pub fn has_navtex_choices(&self) -> bool {
        let names = ["navtex_text", "navtex_priority", "navtex_subject"];
        names.iter().any(|name| self.filled(name).is_some())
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
        let starts_later = self.get("start") == "later";
        let start_at = if starts_later { time("start_at") } else { None };
        let cancel_at = time("cancel_at");
        let received_at = time("received_at");
        if starts_later && self.filled("start_at").is_none() {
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
        let regions = self
            .get("regions")
            .split_whitespace()
            .filter_map(|name| checks.take("regions", name.parse()))
            .collect();
        let cancels = self.chosen_cancellations(&mut checks);
        let navtex = self.navtex(kind, &mut checks);
        let (Some(kind), Some(area)) = (kind, area) else {
            return Err(checks.problems);
        };
        let mut order = Order {
            navtex: Some(navtex).filter(|navtex| *navtex != NavtexWish::default()),
            eight_bit: self.filled("eight_bit").is_some(),
            priority,
            start_at,
            cancel_at,
            received_at,
            networks,
            regions,
            cancels,
            series: self.filled("series").map(Into::into),
            repetition: self.filled("repetition").map(Into::into),
            wait_for_slot: self.get("start") == "slot",
            unlisted: self.filled("unlisted").is_some(),
            replaces: self.get("replaces").parse().ok(),
            ..Order::new(kind, area, self.get("text"))
        };
        order.standby = order.names_both_inmarsat_networks() && self.filled("no_standby").is_none();
        self.correct_elements(&mut order, &mut checks);
        if !checks.problems.is_empty() {
            return Err(checks.problems);
        }
        Ok(order)
    }

    fn navtex(&self, kind: Option<Kind>, checks: &mut Checks) -> NavtexWish {
        // The form ticks every network, so for coordination traffic only a ticked station asks for
        // NAVTEX.
        let is_from_form =
            self.0.contains_key("navtex_proposed") || self.filled("networks_offered").is_some();
        // Until the user has changed the ticks, they follow the text.
        let wish = if self.has_chosen_stations() {
            let ticked = self.get("navtex_stations").split_whitespace();
            NavtexWish::on_stations(ticked.map(Into::into).collect())
        } else if is_from_form && kind.is_some_and(scheduler::navtex::is_coordination) {
            NavtexWish::on_stations(vec![])
        } else {
            NavtexWish::default()
        };
        let priority = self
            .filled("navtex_priority")
            .and_then(|typed| checks.take("navtex_priority", typed.parse()));
        wish.with_text(self.filled("navtex_text"))
            .with_subject(self.filled("navtex_subject"))
            .with_priority(priority)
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
        fields.set("kind", order.kind);
        fields.set("text", &order.text);
        fields.set("start", start);
        fields.set("series", order.series.as_deref().unwrap_or_default());
        fields.set_given("priority", order.priority);
        fields.set_given("repetition", order.repetition.as_ref());
        fields.set_given("start_at", order.start_at.map(show_time));
        fields.set_given("cancel_at", order.cancel_at.map(show_time));
        fields.set_given("received_at", order.received_at.map(show_time));
        fields.set_given("replaces", order.replaces);
        fields.set_given("navtex_text", navtex.text);
        fields.set_given("navtex_subject", navtex.subject);
        fields.set_given("navtex_priority", navtex.priority);
        fields.set_given(
            "navtex_stations",
            navtex.stations.map(|names| names.join(" ")),
        );
        let regions: Vec<_> = order.regions.iter().map(|region| region.name()).collect();
        fields.set_given("regions", (!regions.is_empty()).then(|| regions.join(" ")));
        fields.set_cancellations(order);
        fields.set_elements(order);
        fields.tick("eight_bit", order.eight_bit);
        fields.tick("unlisted", order.unlisted);
        fields.tick(
            "no_standby",
            order.names_both_inmarsat_networks() && !order.standby,
        );
        if !networks.is_empty() {
            fields.set("networks", networks);
        }
        fields
    }
}

#[cfg(test)]
mod tests {
    use scheduler::Area;

    use super::*;

    fn warning_with(name: &str, value: &str) -> Fields {
        let mut fields = Fields::default();
        fields.set("kind", Kind::NavigationalWarning);
        fields.set("number", 4);
        fields.set("text", "BUOY ADRIFT.");
        fields.set(name, value);
        fields
    }

    fn refused(fields: &Fields) -> Vec<String> {
        let problems = fields.to_order().unwrap_err();
        problems.into_iter().map(|problem| problem.field).collect()
    }

    #[test]
    fn a_met_warning_goes_to_the_metarea() {
        let order = warning_with("kind", "met-warning").to_order().unwrap();
        assert_eq!(order.area, Area::Metarea { number: 4 });
    }

    #[test]
    fn a_later_start_needs_its_time() {
        assert_eq!(refused(&warning_with("start", "later")), ["start_at"]);
    }

    #[test]
    fn a_start_time_counts_only_for_a_later_start() {
        let order = warning_with("start_at", "2026-12-21 14:30")
            .to_order()
            .unwrap();
        assert_eq!(order.start_at, None);
    }

    #[test]
    fn every_missing_part_of_an_area_is_named() {
        assert_eq!(
            refused(&warning_with("shape", "rectangle")),
            ["height", "width", "corner"]
        );
    }

    #[test]
    fn one_of_the_offered_networks_must_be_ticked() {
        assert_eq!(
            refused(&warning_with("networks_offered", "yes")),
            ["networks"]
        );
    }

    #[test]
    fn unticking_the_proposed_stations_keeps_it_off_navtex() {
        let order = warning_with("navtex_proposed", "Boston")
            .to_order()
            .unwrap();
        assert_eq!(order.navtex, Some(NavtexWish::on_stations(vec![])));
    }

    #[test]
    fn an_order_comes_back_whole_from_its_form() {
        let area = Area::Circle {
            lat: 41.5,
            lon: -69.25,
            radius_nm: 200.0,
        };
        let order = Order {
            series: Some("NAVAREA IV".into()),
            cancel_at: Some(crate::fixtures::NOW),
            unlisted: true,
            ..Order::new(Kind::NavigationalWarning, area, "BUOY ADRIFT.")
        };
        let again = Fields::from(&order).to_order().unwrap();
        assert_eq!(serde_json::json!(again), serde_json::json!(order));
    }
}
