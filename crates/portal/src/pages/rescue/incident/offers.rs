//! What an incident's page offers to broadcast.

use accounts::{Actor, Right};
use chart::Figure;
use desk::{Fields, Message, Order};
use egc::{Kind, Priority, Problem};
use rescue::Incident;
use rescue::traffic::{self, Outcome};
use scheduler::{Area, Broadcast};
use store::{Error, Result, Store};

const RECTANGLE_MARGIN_NM: f64 = 100.0;
const CIRCLE_RADIUS_NM: f64 = 200.0;

pub struct Offers {
    /// None without a position.
    pub relay: Option<Relay>,
    /// While ships have another position than the incident's.
    pub correction: Option<Relay>,
    pub has_relayed: bool,
    pub endings: Vec<Ending>,
    pub appeal: String,
    /// A circle and a rectangle round the position.
    pub areas: Fields,
}

pub struct Relay {
    pub order: Order,
    /// The form posts it back, so that the relay goes to the circle that the officer saw.
    pub area_as_json: String,
    /// The satellites and networks that it would take.
    pub ways: String,
    /// The other circles that it would go to.
    pub beside: Vec<Area>,
    pub problems: Vec<Problem>,
}

/// What ships would get at closing. There is none if they had no distress traffic.
pub struct Ending {
    pub outcome: Outcome,
    pub text: String,
}

impl Offers {
    pub async fn of(
        store: &Store,
        actor: &Actor,
        incident: &Incident,
        sent: &[Message],
    ) -> Result<Self> {
        let centre = actor.provider_for(Right::RescueRead)?;
        let relay = incident.relay(centre, sent);
        let correction = incident.correction(centre, sent);
        let mut endings = Vec::new();
        if sent.iter().any(|one| one.priority == Priority::Distress) {
            for outcome in Outcome::OFFERED {
                let text = incident.ending(centre, outcome, store.clock.now());
                let text = traffic::for_route(store, actor, &text).await?;
                endings.push(Ending { outcome, text });
            }
        }
        Ok(Self {
            relay: Relay::of(store, actor, incident, sent, relay).await?,
            correction: Relay::of(store, actor, incident, sent, correction).await?,
            endings,
            has_relayed: sent
                .iter()
                .any(|message| message.kind == Kind::DistressRelay),
            appeal: traffic::for_route(store, actor, &incident.appeal(centre)).await?,
            areas: areas_round(incident),
        })
    }
}

impl Relay {
    pub fn has_no_route(&self) -> bool {
        self.ways.is_empty()
            && self
                .problems
                .iter()
                .any(|problem| problem.code == "no-route")
    }

    async fn of(
        store: &Store,
        actor: &Actor,
        incident: &Incident,
        sent: &[Message],
        order: Option<Order>,
    ) -> Result<Option<Self>> {
        let Some(mut order) = order else {
            return Ok(None);
        };
        order.text = traffic::for_route(store, actor, &order.text).await?;
        let mut relay = Self {
            beside: incident.circles_beside(&order, sent),
            area_as_json: serde_json::to_string(&order.area).map_err(Error::caused_by)?,
            order,
            ways: String::new(),
            problems: vec![],
        };
        if actor.may(Right::Rescue) {
            let prepared = desk::prepare(store, actor, &relay.order).await?;
            let preview = prepared.preview(store, actor).await?;
            let ways: Vec<_> = preview.broadcasts.iter().map(Broadcast::way).collect();
            relay.ways = ways.join(", ");
            relay.problems = prepared.problems;
            // The other possible position has a circle of its own.
            if !relay.beside.is_empty() {
                relay
                    .problems
                    .retain(|problem| problem.code != "outside-area");
            }
        }
        Ok(Some(relay))
    }
}

fn areas_round(incident: &Incident) -> Fields {
    let mut areas = Fields::default();
    let Some(position) = incident.casualty.position else {
        return areas;
    };
    if let Some(rectangle) = Figure::rectangle_round(&[position], RECTANGLE_MARGIN_NM) {
        areas.set_area(&rectangle.into());
    }
    let circle = Figure::Circle {
        lat: position.lat,
        lon: position.lon,
        radius_nm: CIRCLE_RADIUS_NM,
    };
    areas.set_area(&circle.into());
    areas
}
