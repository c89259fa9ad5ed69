//! What programs fetch: the feeds, the exchange set, and a message as CAP or S-124.

use std::sync::Arc;

use axum::extract::State;
use desk::public::Selection;
use msi::exchange::{self, Notice};
use publisher::Publisher;
use serde::Deserialize;
use store::{Error, Result};
use time::OffsetDateTime;
use validator::Validate;

use super::shelf::{Document, Shelved};
use super::{SelectionQuery, id_in, publisher};
use crate::state::Portal;
use crate::web::{Path, Reply, Routes, ValidQuery, field};

const CAP: &str = "application/cap+xml";

pub fn routes() -> Routes {
    Routes::open()
        .get_plain("/public/{id}/warnings.txt", text)
        .get_plain("/public/{id}/warnings.geojson", geojson)
        .get_plain("/public/{id}/warnings.atom", atom)
        .get_plain("/public/{id}/s124.zip", exchange_set)
        .get("/public/{id}/{name}/{document}", message_document)
}

#[derive(Deserialize)]
struct DocumentPath {
    id: String,
    name: String,
    document: String,
}

#[derive(Deserialize, Validate)]
struct SetQuery {
    #[serde(deserialize_with = "field::optional_time")]
    since: Option<OffsetDateTime>,
}

async fn notices(publisher: &Publisher, selection: Selection) -> Result<Vec<Notice>> {
    let messages = publisher.in_force(selection).await?;
    Ok(messages.into_iter().map(|one| one.notice).collect())
}

async fn text(
    Path(id): Path<String>,
    ValidQuery(query): ValidQuery<SelectionQuery>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let publisher = publisher(&portal, &id).await?;
        let notices = notices(&publisher, query.into()).await?;
        let content = exchange::text(&publisher.provider.name, &notices);
        Ok(Document::new("text/plain; charset=utf-8", content))
    };
    shelved.answer(make).await
}

async fn geojson(
    Path(id): Path<String>,
    ValidQuery(query): ValidQuery<SelectionQuery>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let notices = notices(&publisher(&portal, &id).await?, query.into()).await?;
        let content = exchange::geojson(&notices).to_string();
        Ok(Document::new("application/geo+json", content))
    };
    shelved.answer(make).await
}

async fn atom(
    Path(id): Path<String>,
    ValidQuery(query): ValidQuery<SelectionQuery>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let content = publisher(&portal, &id).await?.feed(query.into()).await?;
        Ok(Document::new("application/atom+xml", content))
    };
    shelved.answer(make).await
}

async fn exchange_set(
    Path(id): Path<String>,
    ValidQuery(query): ValidQuery<SetQuery>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let set = publisher(&portal, &id)
            .await?
            .exchange_set(query.since)
            .await?;
        Ok(Document::versioned("application/zip", set.version, set.zip))
    };
    shelved.answer(make).await
}

/// It stays after the message has ended, since later documents refer to it.
async fn message_document(
    Path(path): Path<DocumentPath>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let publisher = publisher(&portal, &path.id).await?;
        let message = publisher.message(id_in(&path.name)?).await?;
        Ok(match path.document.as_str() {
            "s124.gml" => Document::new("application/gml+xml", publisher.dataset(&message).await?),
            "cap.xml" => Document::new(CAP, publisher.alert(&message).await?),
            "cancel.xml" => Document::new(CAP, Publisher::cancel(&message)?),
            _ => return Err(Error::NotFound("document")),
        })
    };
    shelved.answer(make).await
}
