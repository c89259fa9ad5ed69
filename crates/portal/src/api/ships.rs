//! What a network passes between ships and rescue centres.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use rescue::alerts::{self, Receipt};
use rescue::chat::{self, Chat};
use rescue::priority::{self, PriorityMessage, ShipMessage};
use serde::{Deserialize, Serialize};
use store::{Result, Signal};
use tokio::time::{Instant, timeout_at};
use utoipa::openapi::schema::{AnyOfBuilder, ObjectBuilder, SchemaType};
use utoipa::openapi::{Ref, RefOr, Schema};
use utoipa::{IntoParams, PartialSchema, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;
use validator::Validate;

use super::examples;
use super::input::IdempotencyKey;
use super::json::{JsonBody, ValidJson};
use super::routing::{ApiRouter, action};
use crate::state::Portal;
use crate::web::body::RawBody;
use crate::web::{Client, Path, Reply, ValidQuery, right};

const LONGEST_WAIT: Duration = Duration::from_secs(25);

/// Every field is optional, and nothing in it is ever refused.
#[derive(ToSchema)]
#[allow(dead_code, reason = "it only describes a body that is read leniently")]
struct Alert {
    /// The network's own name for it. The same one with the same body counts once.
    id: Option<String>,
    mmsi: Option<String>,
    mobile: Option<String>,
    name: Option<String>,
    call_sign: Option<String>,
    imo: Option<String>,
    lat: Option<f64>,
    lon: Option<f64>,
    position_at: Option<String>,
    nature: Option<String>,
    persons: Option<u32>,
    /// The hex ID of a 406 MHz beacon.
    beacon: Option<String>,
    /// The position is only approximate.
    approximate: Option<bool>,
    /// The caller's own words, which are not broadcast.
    words: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Inbox {
    /// Give it as `since` to wait for the next change.
    version: String,
    /// Both ways, the newest first.
    messages: Vec<PriorityMessage>,
    chats: Vec<Chat>,
}

#[derive(Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Saying {
    text: String,
}

#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Delivery {
    /// False when the terminal has it, and true once it has been read.
    #[serde(default)]
    read: bool,
}

/// Describes a body that is an `Alert`, or anything else.
struct AnyAlert;

/// A message or an incident of one ship.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
struct ShipRecord {
    ship: String,
    id: Uuid,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct InboxQuery {
    /// A `version`: wait up to 25 seconds for a newer one
    #[param(required = false)]
    since: String,
}

pub fn routes() -> ApiRouter {
    ApiRouter::default()
        .routes(action(routes!(alert)))
        .routes(routes!(inbox))
        .routes(action(routes!(send)))
        .routes(action(routes!(receipt)))
        .routes(action(routes!(say)))
}

impl PartialSchema for AnyAlert {
    fn schema() -> RefOr<Schema> {
        let anything = ObjectBuilder::new()
            .schema_type(SchemaType::AnyValue)
            .description(Some("An alert that cannot be read still rings"));
        let either = AnyOfBuilder::new()
            .item(Ref::from_schema_name(Alert::name()))
            .item(anything);
        Schema::AnyOf(either.build()).into()
    }
}

impl ToSchema for AnyAlert {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        schemas.push((Alert::name().into(), Alert::schema()));
    }
}

impl Inbox {
    async fn of(client: &Client<right::Network>, ship: &str) -> Result<Self> {
        let messages = priority::of_ship(&client.store, &client.actor, ship).await?;
        let chats = chat::of_ship(&client.store, &client.actor, ship).await?;
        let digest = store::digest(serde_json::json!([messages, chats]).to_string());
        Ok(Self {
            version: hex::encode(&digest[..8]),
            messages,
            chats,
        })
    }
}

/// Pass on a ship's distress alert
///
/// As JSON, or as the text of a SIT 185, of DSC sentences or of an AIS beacon's sentences. It needs
/// a network's key, or a rescue centre's key with the listen scope.
#[utoipa::path(
    post,
    path = "/alerts",
    security(("bearer" = [])),
    params(
        (
            "Idempotency-Key" = Option<String>,
            Header,
            nullable = false,
            description = "The same key with the same body counts once"
        ),
    ),
    request_body(content(
        (inline(AnyAlert) = "application/json", example = json!(examples::alert())),
        (String = "text/plain", example = json!("MAYDAY, THIS IS EXERCISE ALPHA")),
    )),
    responses((status = 201, body = Receipt, example = json!(examples::alert_receipt()))),
)]
async fn alert(
    client: Client<right::Enter>,
    IdempotencyKey(key): IdempotencyKey,
    RawBody(body): RawBody,
) -> Reply<(StatusCode, Json<Receipt>)> {
    let key = key.as_deref().filter(|key| !key.is_empty());
    let receipt = alerts::receive(&client.store, &client.actor, &body, key).await?;
    Ok((StatusCode::CREATED, Json(receipt)))
}

/// A ship's priority messages and chats. `ship` is its MMSI or mobile number
#[utoipa::path(
    get,
    path = "/ships/{ship}/inbox",
    security(("bearer" = [])),
    params(InboxQuery, ("ship" = String, Path)),
    responses((status = 200, body = Inbox, example = json!(examples::inbox()))),
)]
async fn inbox(
    client: Client<right::Network>,
    Path(ship): Path<String>,
    ValidQuery(query): ValidQuery<InboxQuery>,
    State(portal): State<Arc<Portal>>,
) -> Reply<Json<Inbox>> {
    let mut signals = client.store.signals();
    let deadline = Instant::now() + LONGEST_WAIT;
    loop {
        let inbox = Inbox::of(&client, &ship).await?;
        if inbox.version != query.since {
            return Ok(Json(inbox));
        }
        let news = timeout_at(deadline, async {
            while let Ok(signal) = signals.recv().await {
                if signal == Signal::Ships {
                    break;
                }
            }
        });
        let has_news = portal.stopping.run_until_cancelled(news).await == Some(Ok(()));
        if !has_news {
            return Ok(Json(inbox));
        }
    }
}

/// A priority message from a ship
#[utoipa::path(
    post,
    path = "/ships/{ship}/messages",
    security(("bearer" = [])),
    params(
        (
            "Idempotency-Key" = Option<String>,
            Header,
            nullable = false,
            description = "The same key counts once"
        ),
        ("ship" = String, Path),
    ),
    request_body(content = ShipMessage, example = json!(examples::ship_message())),
    responses((status = 201, body = PriorityMessage, example = json!(examples::from_ship()))),
)]
async fn send(
    client: Client<right::Network>,
    Path(ship): Path<String>,
    IdempotencyKey(key): IdempotencyKey,
    JsonBody(message): JsonBody<ShipMessage>,
) -> Reply<(StatusCode, Json<PriorityMessage>)> {
    let Client { store, actor, .. } = &client;
    let sent = priority::send_from_ship(store, actor, &ship, &message, key.as_deref()).await?;
    Ok((StatusCode::CREATED, Json(sent)))
}

/// A message to a ship is delivered, or read
#[utoipa::path(
    post,
    path = "/ships/{ship}/messages/{id}/receipt",
    security(("bearer" = [])),
    params(ShipRecord),
    request_body(content = Delivery, example = json!({"read": true})),
    responses((status = 200, body = PriorityMessage, example = json!(examples::to_ship()))),
)]
async fn receipt(
    client: Client<right::Network>,
    Path(ShipRecord { ship, id }): Path<ShipRecord>,
    ValidJson(delivery): ValidJson<Delivery>,
) -> Reply<Json<PriorityMessage>> {
    let Client { store, actor, .. } = &client;
    let message = priority::receipt_from_ship(store, actor, &ship, id, delivery.read).await?;
    Ok(Json(message))
}

/// Speak in an incident's chat
#[utoipa::path(
    post,
    path = "/ships/{ship}/chats/{id}",
    security(("bearer" = [])),
    params(
        (
            "Idempotency-Key" = Option<String>,
            Header,
            nullable = false,
            description = "The same key counts once"
        ),
        ShipRecord,
    ),
    request_body(content = Saying, example = json!(examples::saying())),
    responses((status = 201, body = Saying, example = json!(examples::saying()))),
)]
async fn say(
    client: Client<right::Network>,
    Path(ShipRecord { ship, id }): Path<ShipRecord>,
    IdempotencyKey(key): IdempotencyKey,
    ValidJson(saying): ValidJson<Saying>,
) -> Reply<(StatusCode, Json<Saying>)> {
    let Client { store, actor, .. } = &client;
    chat::say_as_ship(store, actor, &ship, id, &saying.text, key.as_deref()).await?;
    Ok((StatusCode::CREATED, Json(saying)))
}
