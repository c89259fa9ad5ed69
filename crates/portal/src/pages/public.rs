//! The pages and feeds that need no sign-in. Everyone is given the same, and no cookie.

mod documents;
mod shelf;

use std::sync::Arc;

use accounts::Provider;
use askama::Template;
use axum::extract::State;
use desk::public::{self, Published, Selection};
use msi::{Reading, Subject};
use publisher::Publisher;
use serde::Deserialize;
use store::{Error, Result};
use uuid::Uuid;
use validator::Validate;

use super::chart::Drawing;
use crate::state::Portal;
use crate::web::{
    Choices, Frame, Path, Reply, Routes, ValidQuery, Viewer, choices, field, filters,
};
use shelf::{Document, Shelf, Shelved};

pub fn routes() -> Routes {
    Routes::open()
        .get("/public", publishers)
        .get("/public/{id}", warnings)
        .get("/public/{id}/{name}", warning)
        .merge(documents::routes())
        .sharing(Shelf::default())
}

#[derive(Template)]
#[template(path = "public/publishers.html")]
struct PublishersPage<'a> {
    frame: &'a Frame,
    ahead_ms: i128,
    publishers: Vec<Provider>,
}

#[derive(Template)]
#[template(path = "public/warnings.html")]
struct WarningsPage<'a> {
    frame: &'a Frame,
    ahead_ms: i128,
    provider: &'a Provider,
    messages: &'a [Published],
    drawing: Drawing,
    /// Empty where the provider's messages have none.
    subjects: Choices,
    has_exchange_set: bool,
}

#[derive(Deserialize)]
struct NamePath {
    id: String,
    name: String,
}

#[derive(Deserialize, Validate)]
struct SelectionQuery {
    #[serde(deserialize_with = "field::optional")]
    subject: Option<Subject>,
    #[serde(deserialize_with = "field::flag")]
    active: bool,
}

impl From<SelectionQuery> for Selection {
    fn from(query: SelectionQuery) -> Self {
        let mut selection = Self::default();
        selection.subject = query.subject;
        selection.active_now = query.active;
        selection
    }
}

async fn publishers(shelved: Shelved, viewer: Viewer, State(portal): State<Arc<Portal>>) -> Reply {
    let make = || async {
        let publishers = public::publishers(&portal.door).await?;
        html(&PublishersPage {
            frame: &Frame::without_banner(viewer),
            ahead_ms: ahead_ms(&portal),
            publishers,
        })
    };
    shelved.answer(make).await
}

async fn warnings(
    Path(id): Path<String>,
    ValidQuery(query): ValidQuery<SelectionQuery>,
    shelved: Shelved,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let publisher = publisher(&portal, &id).await?;
        let messages = publisher.in_force(query.into()).await?;
        page(&portal, &publisher.provider, viewer, &messages).await
    };
    shelved.answer(make).await
}

async fn warning(
    Path(path): Path<NamePath>,
    shelved: Shelved,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = || async {
        let publisher = publisher(&portal, &path.id).await?;
        let message = publisher.message(id_in(&path.name)?).await?;
        if !message.in_force {
            return Err(Error::NotFound("warning"));
        }
        page(&portal, &publisher.provider, viewer, &[message]).await
    };
    shelved.answer(make).await
}

fn id_in(segment: &str) -> Result<Uuid> {
    segment.parse().map_err(|_| Error::NotFound("public list"))
}

async fn publisher(portal: &Portal, provider: &str) -> Result<Publisher> {
    let id = id_in(provider)?;
    let url = portal.mailer.url(&format!("/public/{id}"));
    Publisher::of(&portal.door, id, url).await
}

async fn page(
    portal: &Portal,
    provider: &Provider,
    viewer: Viewer,
    messages: &[Published],
) -> Result<Document> {
    let mut drawing = Drawing::default();
    for Published { notice, .. } in messages {
        drawing.text(&Reading::of(&notice.text, None), &notice.title());
    }
    let kinds = provider.kinds(viewer.now().date());
    let has_subjects = kinds.into_iter().any(desk::elements::applies_to);
    let signer = publisher::signers::installed(&portal.door, provider.id).await?;
    html(&WarningsPage {
        has_exchange_set: has_subjects && (signer.is_some() || portal.exercise.is_some()),
        frame: &Frame::without_banner(viewer),
        ahead_ms: ahead_ms(portal),
        provider,
        messages,
        drawing,
        subjects: if has_subjects {
            choices::subjects()
        } else {
            Choices::new()
        },
    })
}

/// Of the exercise clock. The time itself would make every copy of the page a new version.
fn ahead_ms(portal: &Portal) -> i128 {
    portal.door.clock.offset().whole_milliseconds()
}

/// Not `Frame::show`, which sets the form's cookie.
fn html(page: &impl Template) -> Result<Document> {
    let content = page.render().map_err(Error::caused_by)?;
    Ok(Document::new("text/html; charset=utf-8", content))
}
