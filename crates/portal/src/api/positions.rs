//! Where ships are.

use axum::Json;
use chart::Position;
use rescue::fixes::{self, Fix, Intake, Nearby};
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use validator::Validate;

use super::examples;
use super::json::JsonBody;
use super::routing::{ApiRouter, action, upload};
use crate::web::body::RawBody;
use crate::web::{Client, Path, Reply, ValidQuery, field, right};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct Scene {
    /// A position, such as 39.4,-59.2
    #[serde(deserialize_with = "position")]
    #[param(value_type = String, required = false)]
    near: Position,
}

#[derive(Serialize, ToSchema)]
struct NearbyVessels {
    items: Vec<Nearby>,
}

pub fn routes() -> ApiRouter {
    ApiRouter::default()
        .routes(action(routes!(report)))
        .routes(upload(routes!(take_ais)))
        .routes(routes!(nearby))
}

fn position<'de, D: Deserializer<'de>>(typed: D) -> Result<Position, D::Error> {
    field::read_with(typed, msi::read_position)
}

/// A ship's own position report
#[utoipa::path(
    post,
    path = "/ships/{ship}/position",
    security(("bearer" = [])),
    params(("ship" = String, Path)),
    request_body(content = Fix, example = json!(examples::fix())),
    responses((status = 200, body = Fix, example = json!(examples::fix()))),
)]
async fn report(
    client: Client<right::Network>,
    Path(ship): Path<String>,
    JsonBody(fix): JsonBody<Fix>,
) -> Reply<Json<Fix>> {
    fixes::report(&client.store, &client.actor, &ship, fix).await?;
    Ok(Json(fix))
}

/// AIS sentences or an AIS table, from a rescue centre or a network
///
/// Up to 40 MB. Active beacons ring. A file from which nothing can be read is refused.
#[utoipa::path(
    post,
    path = "/ais",
    security(("bearer" = [])),
    request_body(content((String = "text/plain", example = json!(examples::AIS_SENTENCE)))),
    responses((status = 200, body = Intake, example = json!(examples::ais_intake()))),
)]
async fn take_ais(client: Client<right::Enter>, RawBody(file): RawBody) -> Reply<Json<Intake>> {
    let intake = fixes::take_ais(&client.store, &client.actor, &file).await?;
    Ok(Json(intake))
}

/// The vessels that can be at a position soonest
#[utoipa::path(
    get,
    path = "/vessels/nearby",
    security(("bearer" = [])),
    params(Scene),
    responses((status = 200, body = NearbyVessels, example = json!(examples::nearby_vessels()))),
)]
async fn nearby(
    client: Client<right::RescueRead>,
    ValidQuery(scene): ValidQuery<Scene>,
) -> Reply<Json<NearbyVessels>> {
    let items = fixes::nearby(&client.store, &client.actor, scene.near).await?;
    Ok(Json(NearbyVessels { items }))
}
