//! The HTTP controls of a stand-alone simulator.

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::routing::{get, put};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{Fault, STATIONS, Simulator};

#[derive(Deserialize)]
struct Paging {
    #[serde(default)]
    after: usize,
    limit: Option<usize>,
}

impl Simulator {
    pub fn controls(&self) -> Router {
        Router::new()
            .route("/stations", get(stations))
            .route("/stations/{name}/fault", put(set_fault))
            .route("/air", get(air))
            .route(
                "/ships",
                get(async |State(simulator): State<Simulator>| Json(simulator.ships())),
            )
            .with_state(self.clone())
    }

    /// `{"items", "next"}`, oldest first. `after` is a count of transmissions.
    pub fn air_page(&self, after: usize, limit: usize) -> Value {
        let mut items = self.transmissions(after, limit.saturating_add(1));
        let next = (items.len() > limit).then(|| (after + limit).to_string());
        items.truncate(limit);
        json!({"items": items, "next": next})
    }
}

async fn stations(State(simulator): State<Simulator>) -> Json<Value> {
    let describe =
        |name| json!({"address": simulator.address_of(name), "fault": simulator.fault(name)});
    Json(
        STATIONS
            .iter()
            .map(|station| (station.name, describe(station.name)))
            .collect(),
    )
}

async fn set_fault(
    State(simulator): State<Simulator>,
    Path(name): Path<String>,
    Json(fault): Json<Option<Fault>>,
) -> StatusCode {
    if simulator.set_fault(&name, fault) {
        StatusCode::NO_CONTENT
    } else {
        StatusCode::NOT_FOUND
    }
}

async fn air(State(simulator): State<Simulator>, Query(paging): Query<Paging>) -> Json<Value> {
    Json(simulator.air_page(paging.after, paging.limit.unwrap_or(100)))
}
