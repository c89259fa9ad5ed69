//! The exercise's clock and simulated stations. A live portal has none of these routes.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use store::{Error, Signal};
use time::{Duration, OffsetDateTime};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;
use validator::Validate;

use super::examples;
use super::input::StrictQuery;
use super::json::ValidJson;
use super::routing::{ApiRouter, action};
use crate::state::Portal;
use crate::web::{Client, Path, Reply, field, right};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct AirQuery {
    /// 1 to 1000; 100 if left out
    #[serde(deserialize_with = "field::optional_whole")]
    #[param(value_type = i64, required = false)]
    limit: Option<i64>,
    /// The `next` of the page before
    #[serde(deserialize_with = "field::optional_whole")]
    #[param(value_type = String, required = false)]
    after: Option<u32>,
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct Advance {
    advance_seconds: f64,
}

#[derive(Serialize, ToSchema)]
struct ExerciseTime {
    #[serde(with = "time::serde::rfc3339")]
    now: OffsetDateTime,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct AirPage {
    /// Each has `at`, `network`, `region`, `sequence`, `header` and `text`.
    items: Vec<serde_json::Value>,
    next: Option<String>,
}

#[derive(Serialize, Deserialize, Validate, ToSchema)]
pub struct StationFault {
    /// `{"mishap", "step", "times"?}`, or null to clear it.
    #[schema(value_type = Option<Object>)]
    fault: Option<simulator::Fault>,
}

pub fn routes() -> ApiRouter {
    ApiRouter::default()
        .routes(routes!(air))
        .routes(action(routes!(advance)))
        .routes(action(routes!(set_fault)))
}

/// All that the simulated stations have transmitted, the oldest first
#[utoipa::path(
    get,
    path = "/training/air",
    security(("bearer" = [])),
    params(AirQuery),
    responses((status = 200, body = AirPage, example = json!(examples::air_page()))),
)]
async fn air(
    _: Client<right::Enter>,
    StrictQuery(query): StrictQuery<AirQuery>,
    State(portal): State<Arc<Portal>>,
) -> Reply<Json<AirPage>> {
    let after = query.after.unwrap_or(0) as usize;
    let limit = query.limit.unwrap_or(100).clamp(1, 1000) as usize;
    let page = portal.exercise()?.simulator.air_page(after, limit);
    Ok(Json(
        serde_json::from_value(page).map_err(Error::caused_by)?,
    ))
}

/// Move the exercise clock, and wait for all that falls due
#[utoipa::path(
    post,
    path = "/training/clock",
    security(("bearer" = [])),
    request_body(content = Advance, example = json!({"advance_seconds": 3600})),
    responses((status = 200, body = ExerciseTime, example = json!({"now": examples::NOW}))),
)]
async fn advance(
    client: Client<right::Enter>,
    State(portal): State<Arc<Portal>>,
    ValidJson(wanted): ValidJson<Advance>,
) -> Reply<Json<ExerciseTime>> {
    let step = Duration::saturating_seconds_f64(wanted.advance_seconds);
    let now = portal.exercise()?.advance(step).await?;
    client.store.signal(Signal::Watch(Uuid::nil()));
    Ok(Json(ExerciseTime { now }))
}

/// Make a simulated station misbehave
#[utoipa::path(
    post,
    path = "/training/stations/{name}",
    security(("bearer" = [])),
    params(("name" = String, Path)),
    request_body(content = StationFault, example = json!(examples::station_fault())),
    responses((status = 200, body = StationFault, example = json!(examples::station_fault()))),
)]
async fn set_fault(
    _: Client<right::Enter>,
    Path(station): Path<String>,
    State(portal): State<Arc<Portal>>,
    ValidJson(wanted): ValidJson<StationFault>,
) -> Reply<Json<StationFault>> {
    let simulator = &portal.exercise()?.simulator;
    if !simulator.set_fault(&station, wanted.fault) {
        return Err(Error::NotFound("station").into());
    }
    Ok(Json(wanted))
}
