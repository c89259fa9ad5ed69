//! Importing an office's warnings in force.

use axum::Json;
use desk::import::{Options, Row};
use msi::import::LeftOut;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use validator::Validate;

use super::examples;
use super::input::StrictQuery;
use super::routing::{ApiRouter, upload};
use crate::web::body::RawBody;
use crate::web::{Client, Reply, field, right};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
struct ImportQuery {
    /// Without it, this is a preview
    #[serde(deserialize_with = "field::flag")]
    #[param(required = false)]
    commit: bool,
    /// Put them on the air from the next scheduled time
    #[serde(deserialize_with = "field::flag")]
    #[param(required = false)]
    broadcast: bool,
    /// For warnings whose series the file does not name
    #[serde(deserialize_with = "field::optional")]
    #[param(value_type = String, required = false)]
    series: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Imported {
    items: Vec<Row>,
    /// What the file holds beside the warnings that were understood
    left_out: Vec<LeftOut>,
}

pub fn routes() -> ApiRouter {
    ApiRouter::default().routes(upload(routes!(import)))
}

impl ImportQuery {
    fn into_options(self) -> Options {
        Options::default()
            .with_series(self.series)
            .with_broadcast(self.broadcast)
            .with_commit(self.commit)
    }
}

/// Import warnings in force from a bulletin, CSV, .xlsx, or NGA's JSON or XML
#[utoipa::path(
    post,
    path = "/imports",
    security(("bearer" = [])),
    params(ImportQuery),
    request_body(content(
        (String = "application/octet-stream", example = json!(examples::BULLETIN)),
    )),
    responses((status = 200, body = Imported, example = json!(examples::imported()))),
)]
async fn import(
    client: Client<right::Manage>,
    StrictQuery(query): StrictQuery<ImportQuery>,
    RawBody(file): RawBody,
) -> Reply<Json<Imported>> {
    let contents = msi::import::read_all(&file)?;
    let options = query.into_options();
    let Client { store, actor, .. } = &client;
    Ok(Json(Imported {
        items: desk::import::import(store, actor, contents.warnings, &options).await?,
        left_out: contents.left_out,
    }))
}
