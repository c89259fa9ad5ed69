//! What receivers heard, and the alarms that follow from it.

use axum::Json;
use desk::Message;
use desk::decisions::{self, Resent};
use monitor::Intake;
use monitor::alarms::{self, Alarm};
use monitor::hearing::{self, Hearing, Reception};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;
use validator::Validate;

use super::examples;
use super::input::StrictQuery;
use super::routing::{ApiRouter, action, upload};
use crate::web::body::RawBody;
use crate::web::{Client, Path, Reply, ValidQuery, field, right};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct AlarmQuery {
    /// Also those that a gateway still has, and the latest 50 others
    #[serde(deserialize_with = "field::or_default")]
    #[param(required = false)]
    acknowledged: bool,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct ReceptionQuery {
    /// Only other providers' messages of the last 90 days that are miscoded or were submitted again
    #[serde(deserialize_with = "field::or_default")]
    #[param(required = false)]
    flagged: bool,
}

#[derive(Serialize, ToSchema)]
struct Alarms {
    items: Vec<Alarm>,
}

#[derive(Serialize, ToSchema)]
struct Hearings {
    items: Vec<Hearing>,
}

#[derive(Serialize, ToSchema)]
struct Receptions {
    items: Vec<Reception>,
}

pub fn routes() -> ApiRouter {
    ApiRouter::default()
        .routes(upload(routes!(take_log)))
        .routes(routes!(list_receptions))
        .routes(routes!(list_hearings))
        .routes(routes!(list_alarms))
        .routes(action(routes!(resend_alarm)))
        .routes(action(routes!(resend_message)))
        .routes(action(routes!(acknowledge)))
}

/// A receiver's log, in any form. An empty one says that it is listening
#[utoipa::path(
    post,
    path = "/receivers/{name}/log",
    security(("bearer" = [])),
    params(("name" = String, Path)),
    request_body(content((String = "text/plain", example = json!(examples::RECEIVER_LOG)))),
    responses((status = 200, body = Intake, example = json!(examples::log_intake()))),
)]
async fn take_log(
    client: Client<right::Listen>,
    Path(receiver): Path<String>,
    RawBody(log): RawBody,
) -> Reply<Json<Intake>> {
    let intake = monitor::take(&client.store, &client.actor, &receiver, &log).await?;
    Ok(Json(intake))
}

/// The latest hundred messages that receivers logged
#[utoipa::path(
    get,
    path = "/receptions",
    security(("bearer" = [])),
    params(ReceptionQuery),
    responses((status = 200, body = Receptions, example = json!(examples::receptions()))),
)]
async fn list_receptions(
    client: Client<right::Read>,
    ValidQuery(query): ValidQuery<ReceptionQuery>,
) -> Reply<Json<Receptions>> {
    let items = hearing::receptions(&client.store, &client.actor, query.flagged).await?;
    Ok(Json(Receptions { items }))
}

/// What receivers made of a message's latest airings
#[utoipa::path(
    get,
    path = "/messages/{id}/hearings",
    security(("bearer" = [])),
    params(("id" = Uuid, Path)),
    responses((status = 200, body = Hearings, example = json!(examples::hearings()))),
)]
async fn list_hearings(client: Client<right::Read>, Path(id): Path<Uuid>) -> Reply<Json<Hearings>> {
    let message = Message::get(&client.store, &client.actor, id).await?;
    let items = hearing::of_message(&client.store, &message).await?;
    Ok(Json(Hearings { items }))
}

/// The alarms that are not acknowledged
#[utoipa::path(
    get,
    path = "/alarms",
    security(("bearer" = [])),
    params(AlarmQuery),
    responses((status = 200, body = Alarms, example = json!(examples::alarms()))),
)]
async fn list_alarms(
    client: Client<right::Read>,
    StrictQuery(query): StrictQuery<AlarmQuery>,
) -> Reply<Json<Alarms>> {
    alarms_of(&client, &query).await
}

#[utoipa::path(
    post,
    path = "/alarms/{id}/resend",
    summary = "Send an alarm's broadcasts through the next gateway, or else again, under the same \
               numbers",
    security(("bearer" = [])),
    params(("id" = Uuid, Path)),
    responses((status = 200, body = Resent, example = json!(examples::resent()))),
)]
async fn resend_alarm(client: Client<right::Send>, Path(id): Path<Uuid>) -> Reply<Json<Resent>> {
    let resent = alarms::resend(&client.store, &client.actor, id).await?;
    Ok(Json(resent))
}

/// Send a message's broadcasts that are in trouble through the next gateway, or else again
#[utoipa::path(
    post,
    path = "/messages/{id}/resend",
    security(("bearer" = [])),
    params(("id" = Uuid, Path)),
    responses((status = 200, body = Resent, example = json!(examples::resent()))),
)]
async fn resend_message(client: Client<right::Send>, Path(id): Path<Uuid>) -> Reply<Json<Resent>> {
    let resent = decisions::resend(&client.store, &client.actor, id).await?;
    Ok(Json(resent))
}

/// Acknowledge an alarm, and get those that are left
#[utoipa::path(
    post,
    path = "/alarms/{id}/acknowledge",
    security(("bearer" = [])),
    params(("id" = Uuid, Path)),
    responses((status = 200, body = Alarms, example = json!({"items": []}))),
)]
async fn acknowledge(
    client: Client<right::Send>,
    Path(id): Path<Uuid>,
    ValidQuery(query): ValidQuery<AlarmQuery>,
) -> Reply<Json<Alarms>> {
    alarms::acknowledge(&client.store, &client.actor, &[id]).await?;
    alarms_of(&client, &query).await
}

async fn alarms_of<R>(client: &Client<R>, query: &AlarmQuery) -> Reply<Json<Alarms>> {
    let most_acknowledged = if query.acknowledged { 50 } else { 0 };
    let items = alarms::list(&client.store, &client.actor, most_acknowledged).await?;
    Ok(Json(Alarms { items }))
}
