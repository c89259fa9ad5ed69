//! The pages and feeds that need no sign-in. Each is made at most once a second, however many ask.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use desk::public;
use msi::exchange::{self, Notice};

use super::chart::Drawing;
use crate::prelude::*;

const FRESH_FOR: Duration = Duration::from_secs(1);
const MOST_KEPT: usize = 500;

/// Its media type, version and content.
type Document = (&'static str, String, Bytes);
/// `None` inside is a path that leads nowhere.
type Slot = tokio::sync::Mutex<Option<(Instant, Option<Document>)>>;

static SHELF: std::sync::LazyLock<Shelf> = std::sync::LazyLock::new(Shelf::default);

#[derive(Default)]
pub struct Shelf(Mutex<HashMap<String, Arc<Slot>>>);

pub fn routes(routes: &mut Routes) {
    for path in [
        "/public",
        "/public/{id}",
        "/public/{id}/{name}",
        "/public/{id}/{name}/{document}",
    ] {
        routes.get(path, Gate::Open, serve);
    }
}

async fn serve(visit: Visit) -> Reply {
    let slot = {
        let mut shelf = SHELF.0.lock().unwrap_or_else(PoisonError::into_inner);
        if shelf.len() > MOST_KEPT {
            shelf.clear();
        }
        shelf
            .entry(visit.uri.path().chars().take(150).collect())
            .or_default()
            .clone()
    };
    let mut kept = slot.lock().await;
    if kept.as_ref().is_none_or(|(at, _)| at.elapsed() > FRESH_FOR) {
        let made = match make(&visit).await {
            Err(Error::NotFound(_)) => None,
            made => Some(made.map(|(media, content)| {
                (
                    media,
                    hex::encode(&store::digest(&content)[..12]),
                    content.into(),
                )
            })?),
        };
        *kept = Some((Instant::now(), made));
    }
    let (media, version, content) = kept
        .as_ref()
        .and_then(|(_, document)| document.as_ref())
        .ok_or(Error::NotFound("public list or warning in force"))?;
    let mut response = crate::assets::cacheable(
        &visit,
        media,
        version,
        "public, max-age=30",
        content.clone(),
    );
    response.headers_mut().insert(
        "access-control-allow-origin",
        axum::http::HeaderValue::from_static("*"),
    );
    Ok(response)
}

async fn make(visit: &Visit) -> Result<(&'static str, String)> {
    if visit.param("id").is_empty() {
        let others = public::publishers(&visit.store)
            .await?
            .into_iter()
            .map(|provider| (provider.id.to_string(), provider.name))
            .collect();
        return page(visit, "Warnings in force", &[], others);
    }
    let provider = public::publisher(&visit.store, visit.id()?).await?;
    let url = visit.portal.mailer.url(&format!("/public/{}", provider.id));
    let notices = public::in_force(&visit.store, &provider, &url).await?;
    let one = || {
        notices
            .iter()
            .find(|notice| notice.id == visit.param("name"))
            .ok_or(Error::NotFound("warning"))
    };
    match (visit.param("name"), visit.param("document")) {
        ("", _) => page(visit, &provider.name, &notices, vec![]),
        ("warnings.txt", "") => Ok((
            "text/plain; charset=utf-8",
            exchange::text(&provider.name, &notices),
        )),
        ("warnings.geojson", "") => Ok((
            "application/geo+json",
            exchange::geojson(&notices).to_string(),
        )),
        ("warnings.atom", "") => Ok((
            "application/atom+xml",
            exchange::atom(&provider.name, &url, &notices),
        )),
        (_, "") => page(visit, &provider.name, std::slice::from_ref(one()?), vec![]),
        (_, wanted) => {
            let media = one()?
                .document_name()
                .filter(|(name, _)| *name == wanted)
                .map(|(_, media)| media);
            media
                .zip(one()?.document())
                .ok_or(Error::NotFound("document"))
        }
    }
}

fn page(
    visit: &Visit,
    title: &str,
    notices: &[Notice],
    publishers: Choices,
) -> Result<(&'static str, String)> {
    let mut drawing = Drawing::default();
    notices
        .iter()
        .for_each(|notice| drawing.text(&msi::Reading::of(&notice.text, None), &notice.title()));
    let html = render!(visit, "public.html", title: &'a str = title, notices: &'a [Notice] = notices, publishers: Choices = publishers, drawing: Drawing = drawing)?;
    Ok(("text/html; charset=utf-8", html))
}
