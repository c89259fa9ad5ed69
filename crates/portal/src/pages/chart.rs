//! What the chart draws.

mod drawing;
mod in_force;
mod office;

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use chart::Navarea;
use scheduler::Setup;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::state::Portal;
use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Reply, Routes, Viewer};
pub use drawing::{Drawing, Setting};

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
