//! What the chart draws.

use std::sync::Arc;

use axum::extract::State;
use chart::{Navarea, Position, Shape, Zone};
use msi::Reading;
use scheduler::Setup;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::state::Portal;
use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Reply, Routes};

pub fn routes() -> Routes {
    Routes::open().get("/chart.json", background)
}

async fn background(State(portal): State<Arc<Portal>>, known: KnownVersions) -> Reply {
    let revision = portal.door.revision().await?;
    let setup = Setup::of(&portal.door, Uuid::nil(), revision).await?;
    let areas: Vec<_> = Navarea::all()
        .map(|area| named(area.to_string(), &setup.limits.of(area).to_geojson()))
        .collect();
    let footprints: Vec<_> = setup
        .satellites
        .iter()
        .map(|(region, footprint)| named(region, &footprint.zone().to_geojson()))
        .collect();
    let content = json!({"areas": areas, "footprints": footprints}).to_string();
    Ok(known.answer(Cacheable {
        media: "application/json",
        version: &hex::encode(&store::digest(&content)[..12]),
        caching: "no-cache",
        content: content.into(),
    }))
}

fn named(name: impl serde::Serialize, geometry: &Value) -> Value {
    json!({"name": name, "geometry": geometry})
}

/// An addressed area, labelled shapes, and the extent that shows them.
#[derive(Default)]
pub struct Drawing {
    addressed: Option<Value>,
    shapes: Vec<Value>,
    outline: Vec<Position>,
    fallback: Vec<Position>,
}

impl Drawing {
    /// A whole NAVAREA is shown only when there is nothing smaller to look at.
    pub fn address(&mut self, zone: &Zone, is_drawn: bool) {
        self.addressed = Some(zone.to_geojson());
        if is_drawn {
            self.outline.extend(zone.boundary());
        } else {
            self.fallback.extend(zone.boundary());
        }
    }

    pub fn text(&mut self, reading: &Reading, label: &str) {
        self.outline.extend(reading.outline());
        self.shapes
            .extend(reading.geometry().map(|geometry| named(label, &geometry)));
    }

    /// `colour` is one of the theme's.
    pub fn mark(&mut self, at: Position, label: &str, colour: &str) {
        self.fallback.push(at);
        self.shapes.push(json!({
            "name": label,
            "geometry": Shape::Point(at).to_geojson(),
            "kind": colour,
        }));
    }

    pub fn keep_in_view(&mut self, positions: Vec<Position>) {
        if !self.outline.is_empty() {
            self.outline.extend(positions);
        }
    }

    pub fn of(place: Option<&scheduler::Place>, reading: &Reading) -> Self {
        let mut drawing = Self::default();
        // What ships' receivers go by is C3, which is a little larger than what was drawn.
        if let Some(place) = place {
            let zone = match place.address.figure() {
                Some(figure) => figure.zone(),
                None => place.zone.clone(),
            };
            drawing.address(&zone, place.figure.is_some());
        }
        drawing.text(reading, "");
        drawing
    }

    pub fn json(&self) -> String {
        let extent = chart::extent(&self.outline).or_else(|| chart::extent(&self.fallback));
        json!({"addressed": self.addressed, "shapes": self.shapes, "extent": extent}).to_string()
    }
}
