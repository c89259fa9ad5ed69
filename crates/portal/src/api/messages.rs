//! Issuing, finding and cancelling messages.

use axum::Json;
use axum::body::Bytes;
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use chart::Navarea;
use desk::list::Page;
use desk::met_file::Cover;
use desk::{Message, Order, Submitted, met_file};
use egc::Kind;
use serde::{Deserialize, Serialize};
use store::{Error, Result};
use time::OffsetDateTime;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;
use validator::Validate;

use super::examples;
use super::input::{IdempotencyKey, StrictQuery};
use super::json::{self, ValidJson};
use super::routing::{ApiRouter, BASE, action};
use crate::web::body::RawBody;
use crate::web::caller::header;
use crate::web::search::SearchQuery;
use crate::web::{Client, Failure, Path, Reply, ValidQuery, field, right};

const USUAL_LIMIT: i64 = 50;

/// An order in JSON, or a text/plain file with a C-code header.
struct OrderBody {
    is_file: bool,
    bytes: Bytes,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct FileQuery {
    /// For a text/plain file; otherwise its words and its header decide
    #[serde(deserialize_with = "field::trimmed")]
    #[param(value_type = Kind, required = false, inline)]
    kind: String,
    /// The NAVAREA or METAREA, for a text/plain file with no header: 12 or XII
    #[serde(deserialize_with = "field::trimmed")]
    #[param(value_type = String, required = false)]
    area: String,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct PageSize {
    /// 1 to 500; 50 if left out
    #[serde(deserialize_with = "field::optional_whole")]
    #[param(value_type = i64, required = false)]
    limit: Option<i64>,
}

#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Cancellation {
    /// Now, if left out.
    #[serde(default, with = "time::serde::rfc3339::option")]
    at: Option<OffsetDateTime>,
}

/// The provider wants a second person's approval, which is given in the browser.
#[derive(Serialize, ToSchema)]
struct Waiting {
    draft: Uuid,
    state: &'static str,
}

pub fn routes() -> ApiRouter {
    ApiRouter::default()
        .routes(action(routes!(issue)))
        .routes(action(routes!(preview)))
        .routes(routes!(list))
        .routes(routes!(show))
        .routes(action(routes!(cancel)))
}

impl<S: Send + Sync> FromRequest<S> for OrderBody {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Result<Self, Failure> {
        let is_file = header(request.headers(), "content-type")
            .is_some_and(|media| media.to_lowercase().starts_with("text/plain"));
        let RawBody(bytes) = RawBody::from_request(request, state).await?;
        Ok(Self { is_file, bytes })
    }
}

impl OrderBody {
    async fn read(&self, client: &Client<right::Send>, query: &FileQuery) -> Result<Order> {
        if self.is_file {
            met_file::order(&client.store, &client.actor, &self.bytes, &query.cover()?).await
        } else {
            json::read(&self.bytes)
        }
    }
}

impl FileQuery {
    /// Read only beside a file: an order in JSON names its own kind and area.
    fn cover(&self) -> Result<Cover> {
        let area = Navarea::read(&self.area);
        if area.is_none() && !self.area.is_empty() {
            let why = "Give the area as a number from 1 to 21, or from I to XXI.";
            return Err(Error::refuse("bad-value", "area", why));
        }
        Ok(Cover::new(self.kind()?, area))
    }

    fn kind(&self) -> Result<Option<Kind>> {
        if self.kind.is_empty() {
            return Ok(None);
        }
        match self.kind.parse::<Kind>() {
            Ok(kind) => Ok(Some(kind)),
            Err(why) => Err(Error::refuse("bad-value", "kind", why)),
        }
    }
}

/// Issue a message. Advice does not stop it, and comes back in `problems`
#[utoipa::path(
    post,
    path = "/messages",
    security(("bearer" = [])),
    params(
        (
            "Idempotency-Key" = Option<String>,
            Header,
            nullable = false,
            description = "The same key and order give the first answer again, with the header \
                           Idempotent-Replayed: true, and send nothing"
        ),
        FileQuery,
    ),
    request_body(content(
        (Order = "application/json", example = json!(examples::order())),
        (String = "text/plain", example = json!(examples::MET_FILE)),
    )),
    responses(
        (status = 201, body = Message, example = json!(examples::message())),
        (status = 202, body = Waiting, example = json!(examples::waiting())),
    ),
)]
async fn issue(
    client: Client<right::Send>,
    IdempotencyKey(mut key): IdempotencyKey,
    StrictQuery(query): StrictQuery<FileQuery>,
    body: OrderBody,
) -> Reply {
    if key.is_none() && body.is_file {
        let cover = query.cover()?;
        key = Some(met_file::key_under(&client.store, &client.actor, &body.bytes, &cover).await?);
    }
    let order = body.read(&client, &query).await?;
    let asked_at = client.store.clock.now();
    match desk::submit(&client.store, &client.actor, &order, key.as_deref()).await? {
        Submitted::Issued(message) => {
            let location = format!("{BASE}/messages/{}", message.id);
            let is_repeat = key.is_some() && message.issued_at < asked_at;
            let repeat = is_repeat.then_some([("idempotent-replayed", "true")]);
            let location = [(LOCATION, location)];
            Ok((StatusCode::CREATED, location, repeat, Json(message)).into_response())
        }
        Submitted::Waiting(draft) => {
            let waiting = Waiting {
                draft,
                state: "review",
            };
            Ok((StatusCode::ACCEPTED, Json(waiting)).into_response())
        }
    }
}

/// Check and plan a message; nothing is stored and no number is used
#[utoipa::path(
    post,
    path = "/messages/preview",
    security(("bearer" = [])),
    params(FileQuery),
    request_body(content(
        (Order = "application/json", example = json!(examples::order())),
        (String = "text/plain", example = json!(examples::MET_FILE)),
    )),
    responses((status = 200, body = Message, example = json!(examples::message_in("preview")))),
)]
async fn preview(
    client: Client<right::Send>,
    ValidQuery(query): ValidQuery<FileQuery>,
    body: OrderBody,
) -> Reply<Json<Message>> {
    let order = body.read(&client, &query).await?;
    let prepared = desk::prepare(&client.store, &client.actor, &order).await?;
    let message = prepared
        .checked()?
        .preview(&client.store, &client.actor)
        .await?;
    Ok(Json(message))
}

/// List messages, the newest first
#[utoipa::path(
    get,
    path = "/messages",
    security(("bearer" = [])),
    params(PageSize, SearchQuery),
    responses((status = 200, body = Page, example = json!(examples::message_page()))),
)]
async fn list(
    client: Client<right::Read>,
    StrictQuery(size): StrictQuery<PageSize>,
    StrictQuery(search): StrictQuery<SearchQuery>,
) -> Reply<Json<Page>> {
    let filter = search.into_filter()?;
    let limit = size.limit.unwrap_or(USUAL_LIMIT);
    let page = desk::list::list(&client.store, &client.actor, &filter, limit).await?;
    Ok(Json(page))
}

/// One message, with the state of each broadcast
#[utoipa::path(
    get,
    path = "/messages/{id}",
    security(("bearer" = [])),
    params(("id" = Uuid, Path)),
    responses((status = 200, body = Message, example = json!(examples::message()))),
)]
async fn show(client: Client<right::Read>, Path(id): Path<Uuid>) -> Reply<Json<Message>> {
    Ok(Json(Message::get(&client.store, &client.actor, id).await?))
}

/// Take it off the air, now or then
#[utoipa::path(
    post,
    path = "/messages/{id}/cancel",
    security(("bearer" = [])),
    params(("id" = Uuid, Path)),
    request_body(content = Cancellation, example = json!(examples::cancellation())),
    responses((status = 200, body = Message, example = json!(examples::ending_message()))),
)]
async fn cancel(
    client: Client<right::Send>,
    Path(id): Path<Uuid>,
    ValidJson(cancellation): ValidJson<Cancellation>,
) -> Reply<Json<Message>> {
    let message = desk::cancel(&client.store, &client.actor, id, cancellation.at).await?;
    Ok(Json(message))
}
