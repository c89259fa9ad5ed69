//! The pages and feeds that need no sign-in. Everyone is given the same, and no cookie.

mod shelf;

use std::sync::Arc;

use accounts::Provider;
use askama::Template;
use axum::extract::State;
use desk::public;
use msi::Reading;
use msi::exchange::{self, Notice};
use serde::Deserialize;
use store::{Error, Result};

use super::chart::Drawing;
use crate::state::Portal;
use crate::web::{Frame, Path, Reply, Routes, Viewer, filters};
use shelf::{Document, Shelf, Shelved};

pub fn routes() -> Routes {
    Routes::open()
        .get("/public", publishers)
        .get("/public/{id}", warnings)
        .get_plain("/public/{id}/warnings.txt", text_feed)
        .get_plain("/public/{id}/warnings.geojson", geojson_feed)
        .get_plain("/public/{id}/warnings.atom", atom_feed)
        .get("/public/{id}/{name}", warning)
        .get("/public/{id}/{name}/{document}", warning_document)
        .sharing(Shelf::default())
}

#[derive(Template)]
#[template(path = "public/publishers.html")]
struct PublishersPage<'a> {
    frame: &'a Frame,
    publishers: Vec<Provider>,
}

#[derive(Template)]
#[template(path = "public/warnings.html")]
struct WarningsPage<'a> {
    frame: &'a Frame,
    provider: &'a Provider,
    notices: &'a [Notice],
    drawing: Drawing,
}

#[derive(Deserialize)]
struct NamePath {
    id: String,
    name: String,
}

#[derive(Deserialize)]
struct DocumentPath {
    id: String,
    name: String,
    document: String,
}

enum Feed {
    Text,
    GeoJson,
    Atom,
}

/// What one provider has in force.
struct Publication {
    provider: Provider,
    url: String,
    notices: Vec<Notice>,
}

async fn publishers(shelved: Shelved, viewer: Viewer, State(portal): State<Arc<Portal>>) -> Reply {
    let make = async {
        let publishers = public::publishers(&portal.door).await?;
        html(&PublishersPage {
            frame: &Frame::without_banner(viewer),
            publishers,
        })
    };
    shelved.answer(make).await
}

async fn warnings(
    Path(id): Path<String>,
    shelved: Shelved,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = async {
        let publication = Publication::of(&portal, &id).await?;
        publication.page(viewer, &publication.notices)
    };
    shelved.answer(make).await
}

async fn text_feed(
    Path(id): Path<String>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    shelved.answer(feed(&portal, &id, Feed::Text)).await
}

async fn geojson_feed(
    Path(id): Path<String>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    shelved.answer(feed(&portal, &id, Feed::GeoJson)).await
}

async fn atom_feed(
    Path(id): Path<String>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    shelved.answer(feed(&portal, &id, Feed::Atom)).await
}

async fn feed(portal: &Portal, provider: &str, feed: Feed) -> Result<Document> {
    // Boxed, so that the many requests that are answered from the shelf do not carry its size.
    let publication = Box::pin(Publication::of(portal, provider)).await?;
    Ok(publication.feed(feed))
}

async fn warning(
    Path(path): Path<NamePath>,
    shelved: Shelved,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = async {
        let publication = Publication::of(&portal, &path.id).await?;
        let notice = publication.notice(&path.name)?;
        publication.page(viewer, std::slice::from_ref(notice))
    };
    shelved.answer(make).await
}

/// A warning as CAP or S-124.
async fn warning_document(
    Path(path): Path<DocumentPath>,
    shelved: Shelved,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let make = async {
        let publication = Publication::of(&portal, &path.id).await?;
        let notice = publication.notice(&path.name)?;
        let (_, media) = notice
            .document_name()
            .filter(|(name, _)| *name == path.document)
            .ok_or(Error::NotFound("document"))?;
        let content = notice.document().ok_or(Error::NotFound("document"))?;
        Ok(Document::new(media, content))
    };
    shelved.answer(make).await
}

impl Publication {
    async fn of(portal: &Portal, provider: &str) -> Result<Self> {
        let id = provider
            .parse()
            .map_err(|_| Error::NotFound("public list"))?;
        let provider = public::publisher(&portal.door, id).await?;
        let url = portal.mailer.url(&format!("/public/{id}"));
        let notices = public::in_force(&portal.door, &provider, &url).await?;
        Ok(Self {
            provider,
            url,
            notices,
        })
    }

    fn notice(&self, id: &str) -> Result<&Notice> {
        self.notices
            .iter()
            .find(|notice| notice.id == id)
            .ok_or(Error::NotFound("warning"))
    }

    fn feed(&self, feed: Feed) -> Document {
        let name = &self.provider.name;
        match feed {
            Feed::Text => Document::new(
                "text/plain; charset=utf-8",
                exchange::text(name, &self.notices),
            ),
            Feed::GeoJson => Document::new(
                "application/geo+json",
                exchange::geojson(&self.notices).to_string(),
            ),
            Feed::Atom => Document::new(
                "application/atom+xml",
                exchange::atom(name, &self.url, &self.notices),
            ),
        }
    }

    fn page(&self, viewer: Viewer, notices: &[Notice]) -> Result<Document> {
        let mut drawing = Drawing::default();
        for notice in notices {
            drawing.text(&Reading::of(&notice.text, None), &notice.title());
        }
        html(&WarningsPage {
            frame: &Frame::without_banner(viewer),
            provider: &self.provider,
            notices,
            drawing,
        })
    }
}

/// Not `Frame::show`, which sets the form's cookie.
fn html(page: &impl Template) -> Result<Document> {
    let content = page.render().map_err(Error::caused_by)?;
    Ok(Document::new("text/html; charset=utf-8", content))
}
