//! What the chart draws.

use chart::{Navarea, Position, Zone};
use msi::Reading;
use scheduler::Setup;
use serde_json::json;

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/chart.json", Gate::Open, background);
}

async fn background(visit: Visit) -> Reply {
    let revision = visit.store.revision().await?;
    let setup = Setup::of(&visit.store, Uuid::nil(), revision).await?;
    let areas: Vec<_> = Navarea::all()
        .map(|area| json!({"name": area.to_string(), "geometry": setup.limits.of(area).to_geojson()}))
        .collect();
    let footprints: Vec<_> = setup
        .satellites
        .iter()
        .map(|(region, footprint)| json!({"name": region, "geometry": footprint.zone().to_geojson()}))
        .collect();
    let content = json!({"areas": areas, "footprints": footprints}).to_string();
    Ok(crate::assets::cacheable(
        &visit,
        "application/json",
        &hex::encode(&store::digest(&content)[..12]),
        "no-cache",
        content.into(),
    ))
}

/// An addressed area, labelled shapes, and the extent that shows them.
#[derive(Default)]
pub struct Drawing {
    addressed: Option<serde_json::Value>,
    shapes: Vec<serde_json::Value>,
    outline: Vec<Position>,
    fallback: Vec<Position>,
}

impl Drawing {
    /// A whole NAVAREA is shown only when there is nothing smaller to look at.
    pub fn address(&mut self, zone: &Zone, is_drawn: bool) {
        self.addressed = Some(zone.to_geojson());
        if is_drawn {
            &mut self.outline
        } else {
            &mut self.fallback
        }
        .extend(zone.boundary());
    }

    pub fn text(&mut self, reading: &Reading, label: &str) {
        self.outline.extend(reading.outline());
        self.shapes.extend(
            reading
                .geometry()
                .map(|geometry| json!({"name": label, "geometry": geometry})),
        );
    }

    /// `colour` is one of the theme's.
    pub fn mark(&mut self, at: Position, label: &str, colour: &str) {
        self.fallback.push(at);
        self.shapes.push(json!({"name": label, "geometry": chart::Shape::Point(at).to_geojson(), "kind": colour}));
    }

    pub fn of(place: Option<&scheduler::Place>, reading: &Reading) -> Self {
        let mut drawing = Self::default();
        // What ships' receivers go by is C3, which is a little larger than what was drawn.
        if let Some(place) = place {
            drawing.address(
                &place
                    .address
                    .figure()
                    .map_or_else(|| place.zone.clone(), |figure| figure.zone()),
                place.figure.is_some(),
            );
        }
        drawing.text(reading, "");
        drawing
    }

    pub fn json(&self) -> String {
        json!({"addressed": self.addressed, "shapes": self.shapes, "extent": chart::extent(&self.outline).or_else(|| chart::extent(&self.fallback))}).to_string()
    }
}
