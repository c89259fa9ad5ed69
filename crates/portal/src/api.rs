//! The HTTP API under `/api/v1`. Errors are RFC 9457 problem documents.

mod messages;
mod monitor;
pub mod openapi;
mod ships;
mod training;

use accounts::sessions::{self, Caller, Credentials, Token};
use axum::Json;
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use egc::Problem;
use serde::Serialize;

use crate::prelude::*;

#[derive(Serialize, utoipa::ToSchema)]
pub struct Failure {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    problems: Vec<Problem>,
}

pub fn routes(routes: &mut Routes, training: bool) {
    routes
        .post("/api/v1/token", Gate::Open, token)
        .about("Get a JWT that lasts an hour")
        .takes::<Credentials>()
        .gives::<Token>(200);
    messages::routes(routes);
    monitor::routes(routes);
    ships::routes(routes);
    if training {
        training::routes(routes);
    }
    let document = axum::body::Bytes::from(openapi::document(routes).to_string());
    routes.get("/api/v1/openapi.json", Gate::Open, move |_| {
        std::future::ready(Ok((
            [("content-type", "application/json")],
            document.clone(),
        )
            .into_response()))
    });
}

fn ok(value: impl Serialize) -> Reply {
    Ok(Json(value).into_response())
}

fn created(value: impl Serialize) -> Reply {
    Ok((StatusCode::CREATED, Json(value)).into_response())
}

async fn token(visit: Visit) -> Reply {
    let caller = Caller {
        source: &visit.source,
        agent: visit.header("user-agent").unwrap_or_default(),
        device: None,
    };
    ok(sessions::grant_token(&visit.store, &visit.json()?, caller).await?)
}

fn problem_document(
    status: StatusCode,
    title: &'static str,
    detail: String,
    problems: Vec<Problem>,
) -> Response {
    let failure = Failure {
        r#type: "about:blank",
        title,
        status: status.as_u16(),
        detail,
        problems,
    };
    (
        status,
        [("content-type", "application/problem+json")],
        Json(failure),
    )
        .into_response()
}

pub fn failure(fault: &Error) -> Response {
    let (status, title, detail) = crate::page::explain(fault);
    let mut response = problem_document(
        status,
        title,
        detail,
        if let Error::Refused(problems) = fault {
            problems.clone()
        } else {
            vec![]
        },
    );
    match fault {
        Error::Unauthenticated(_) => response
            .headers_mut()
            .insert("www-authenticate", HeaderValue::from_static("Bearer")),
        Error::TooMany { seconds } => response
            .headers_mut()
            .insert("retry-after", (*seconds).into()),
        _ => None,
    };
    response
}
