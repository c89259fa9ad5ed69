//! What the chart draws.

mod in_force;
mod office;

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use chart::{Navarea, Position, Shape, Zone};
use msi::Reading;
use scheduler::Setup;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::state::Portal;
use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Reply, Routes, Viewer};

pub fn routes() -> Routes {
    let own = Routes::signed_in()
        .get("/chart/office.json", office::own)
        .get("/chart/in-force.json", in_force::all);
    Routes::open()
        .get("/chart.json", background)
        .get("/public/{id}/chart.json", office::of_publisher)
        .merge(own)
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
    let content = json!({"areas": areas, "footprints": footprints});
    Ok(answer(&known, &content))
}

/// With 304 to a chart that has it already.
fn answer(known: &KnownVersions, content: &Value) -> Response {
    let content = content.to_string();
    known.answer(Cacheable {
        media: "application/json",
        version: &hex::encode(&store::digest(&content)[..12]),
        caching: "private, no-cache",
        content: content.into(),
    })
}

/// Where a page's chart learns whose it is.
pub fn office_address(viewer: &Viewer) -> String {
    match viewer.path().strip_prefix("/public/") {
        Some(rest) => {
            let id = rest.split('/').next().unwrap_or_default();
            format!("/public/{id}/chart.json")
        }
        None => "/chart/office.json".into(),
    }
}

fn named(name: impl serde::Serialize, geometry: &Value) -> Value {
    json!({"name": name, "geometry": geometry})
}

/// An area that an administrator has set.
pub struct Setting {
    pub id: String,
    /// One of those in `static/chart/marks.js`.
    pub layer: &'static str,
    pub name: String,
    pub detail: String,
    pub zone: Zone,
}

/// An addressed area, labelled shapes, and the extent that shows them.
#[derive(Default)]
pub struct Drawing {
    addressed: Option<Value>,
    /// The addressed area is a whole NAVAREA or the like, whose limits mean nothing on land.
    is_sea_area: bool,
    shapes: Vec<Value>,
    outline: Vec<Position>,
    fallback: Vec<Position>,
}

impl Drawing {
    /// A whole NAVAREA is shown only when there is nothing smaller to look at.
    pub fn address(&mut self, zone: &Zone, is_drawn: bool) {
        self.addressed = Some(zone.to_geojson());
        self.is_sea_area = !is_drawn;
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

    /// Each shape by itself, with the words that the chart looks for in the page's text.
    fn stretches(&mut self, reading: &Reading) {
        self.outline.extend(reading.outline());
        self.shapes.extend(reading.shapes.iter().map(|shape| {
            json!({
                "name": "",
                "geometry": shape.value.to_geojson(),
                "words": reading.excerpt(shape),
            })
        }));
    }

    /// An area of the settings. Its row in the page has `data-mark` with the same `id`.
    pub fn setting(&mut self, setting: &Setting) {
        self.fallback.extend(setting.zone.boundary());
        self.shapes.push(json!({
            "id": setting.id,
            "name": format!("{}: {}", setting.name, setting.detail),
            "label": setting.name,
            "geometry": setting.zone.to_geojson(),
            "layer": setting.layer,
        }));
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
        drawing.stretches(reading);
        drawing
    }

    pub fn json(&self) -> String {
        let extent = chart::extent(&self.outline).or_else(|| chart::extent(&self.fallback));
        let drawing = json!({
            "addressed": self.addressed,
            "isSeaArea": self.is_sea_area,
            "shapes": self.shapes,
            "extent": extent,
        });
        drawing.to_string()
    }
}
