//! The HTTP API under `/api/v1`. Errors are RFC 9457 problem documents.

mod examples;
mod imports;
mod input;
mod json;
mod messages;
mod monitor;
mod openapi;
mod positions;
mod routing;
mod ships;
#[cfg(test)]
mod tests;
mod token;
mod training;

use std::future::ready;
use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::body::Bytes;
use axum::middleware::from_fn;
use axum::routing::{any, get};
use serde_json::json;
use store::Error;

use self::routing::{ApiRouter, BASE};
use crate::state::Portal;
use crate::web::Failure;
use crate::web::refused::audit_denials;

const DOCUMENT: &str = "/openapi.json";

fn operations(is_training: bool) -> ApiRouter {
    let operations = token::routes()
        .merge(messages::routes())
        .merge(imports::routes())
        .merge(monitor::routes())
        .merge(ships::routes())
        .merge(positions::routes());
    if is_training {
        operations.merge(training::routes())
    } else {
        operations
    }
}

pub fn router(is_training: bool) -> Router<Arc<Portal>> {
    let document = Arc::new(LazyLock::new(move || {
        Bytes::from(document(is_training).to_string())
    }));
    let show_document = move || {
        let media = [("content-type", "application/json")];
        ready((media, Bytes::clone(&document)))
    };
    let router = Router::from(operations(is_training)).route_layer(from_fn(audit_denials));
    Router::new()
        .nest(BASE, router.route(DOCUMENT, get(show_document)))
        .route("/api/", any(no_such_path))
        .route("/api/{*unknown}", any(no_such_path))
}

/// As `/openapi.json` gives it.
pub fn document(is_training: bool) -> serde_json::Value {
    json!(openapi::complete(operations(is_training).into_openapi()))
}

/// Each as `GET /path`.
pub fn names(is_training: bool) -> Vec<String> {
    let mut names = vec![format!("GET {BASE}{DOCUMENT}")];
    for (path, item) in &mut operations(is_training).into_openapi().paths.paths {
        for (method, _) in openapi::operations_of(item) {
            names.push(format!("{} {BASE}{path}", method.to_uppercase()));
        }
    }
    names
}

/// The pages' fallback would answer a program in HTML.
async fn no_such_path() -> Failure {
    Error::NotFound("page").into()
}
