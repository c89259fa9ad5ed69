//! Signing in, for a program.

use std::sync::Arc;

use accounts::Actor;
use accounts::sessions::{self, Caller, Credentials, Token};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::{Extension, Json};
use store::Error;
use utoipa_axum::routes;

use super::examples;
use super::json::JsonBody;
use super::routing::{ApiRouter, action};
use crate::state::Portal;
use crate::web::caller::header;
use crate::web::refused::Identified;
use crate::web::{Reply, Source};

pub fn routes() -> ApiRouter {
    ApiRouter::default().routes(action(routes!(grant)))
}

/// Get a JWT that lasts an hour
#[utoipa::path(
    post,
    path = "/token",
    request_body(content = Credentials, example = json!(examples::credentials())),
    responses((status = 200, body = Token, example = json!(examples::token()))),
)]
async fn grant(
    State(portal): State<Arc<Portal>>,
    Source(source): Source,
    Extension(identified): Extension<Identified>,
    headers: HeaderMap,
    JsonBody(credentials): JsonBody<Credentials>,
) -> Reply<Json<Token>> {
    let caller = Caller {
        source: &source,
        agent: header(&headers, "user-agent").unwrap_or_default(),
        device: None,
    };
    let granted = sessions::grant_token(&portal.door, &credentials, caller).await;
    // The password was right, so the audit trail can say who was refused.
    if let Err(Error::Forbidden(_)) = granted {
        let username = credentials.username.trim().to_lowercase();
        identified.set(Actor::named(&portal.door, &username, &source).await?);
    }
    Ok(Json(granted?))
}
