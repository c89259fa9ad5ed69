//! What an incident's page offers to broadcast.

use accounts::{Actor, Right};
use chart::Figure;
use desk::{Fields, Message, Order};
use egc::{Kind, Problem};
use rescue::Incident;
use scheduler::Broadcast;
use store::{Error, Result, Store};

const RECTANGLE_MARGIN_NM: f64 = 100.0;
const CIRCLE_RADIUS_NM: f64 = 200.0;

pub struct Offers {
    /// None without a position.
    pub relay: Option<Relay>,
    pub has_relayed: bool,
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
    pub problems: Vec<Problem>,
}

impl Offers {
    pub async fn of(
        store: &Store,
        actor: &Actor,
        incident: &Incident,
        sent: &[Message],
    ) -> Result<Self> {
        let centre = actor.provider_for(Right::RescueRead)?;
        let relay = match incident.relay(centre, sent) {
            Some(order) => Some(Relay::of(store, actor, order).await?),
            None => None,
        };
        Ok(Self {
            relay,
            has_relayed: sent
                .iter()
                .any(|message| message.kind == Kind::DistressRelay),
            appeal: incident.appeal(centre),
            areas: areas_round(incident),
        })
    }
}

impl Relay {
    async fn of(store: &Store, actor: &Actor, order: Order) -> Result<Self> {
        let mut relay = Self {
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
        }
        Ok(relay)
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
