//! Keeps each public document, so that it is made at most once a second, however many ask.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::extract::FromRequestParts;
use axum::http::header::ACCESS_CONTROL_ALLOW_ORIGIN;
use axum::http::request::Parts;
use axum::http::{HeaderValue, Uri};
use axum::response::IntoResponse;
use axum::{Extension, RequestPartsExt};
use futures_util::FutureExt;
use store::{Error, Result};

use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Failure, Reply};

const FRESH_FOR: Duration = Duration::from_secs(1);
const MOST_KEPT: usize = 500;
/// In characters. A longer path leads nowhere, and must not fill the memory.
const LONGEST_PATH: usize = 150;

pub struct Document {
    media: &'static str,
    version: String,
    content: Bytes,
}

/// One for each portal, with a slot for each path.
#[derive(Clone, Default)]
pub struct Shelf(Arc<Mutex<HashMap<String, Arc<Slot>>>>);

/// Locked while its document is made, so that the others who ask wait for that one.
type Slot = tokio::sync::Mutex<Option<Kept>>;

struct Kept {
    made_at: Instant,
    query: Option<String>,
    /// None for a path that leads nowhere.
    document: Option<Document>,
}

/// A request that is answered from the shelf.
pub struct Shelved {
    shelf: Shelf,
    uri: Uri,
    known: KnownVersions,
}

impl Document {
    pub fn new(media: &'static str, content: impl Into<Vec<u8>>) -> Self {
        let content = content.into();
        Self::versioned(media, hex::encode(&store::digest(&content)[..12]), content)
    }

    pub fn versioned(media: &'static str, version: String, content: Vec<u8>) -> Self {
        Self {
            media,
            version,
            content: content.into(),
        }
    }
}

impl Shelf {
    /// All queries of a path share one, so that a flood of different ones makes one at a time.
    fn slot(&self, uri: &Uri) -> Arc<Slot> {
        let mark = uri.query().map(|_| '?');
        let path = uri.path().chars().take(LONGEST_PATH).chain(mark).collect();
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if slots.len() > MOST_KEPT {
            slots.clear();
        }
        slots.entry(path).or_default().clone()
    }
}

impl Kept {
    fn answers(&self, uri: &Uri) -> bool {
        self.made_at.elapsed() <= FRESH_FOR && self.query.as_deref() == uri.query()
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Shelved {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        let Extension(shelf) = parts.extract().await.map_err(Error::caused_by)?;
        let Ok(known) = parts.extract::<KnownVersions>().await;
        Ok(Self {
            shelf,
            uri: parts.uri.clone(),
            known,
        })
    }
}

impl Shelved {
    /// `make` is run only if nothing fresh is kept for this path.
    pub async fn answer<Making>(self, make: impl FnOnce() -> Making) -> Reply
    where
        Making: Future<Output = Result<Document>> + Send,
    {
        let slot = self.shelf.slot(&self.uri);
        let mut kept = slot.lock().await;
        if !kept.as_ref().is_some_and(|kept| kept.answers(&self.uri)) {
            // Its future is large, and few requests need it.
            let document = match make().boxed().await {
                Ok(document) => Some(document),
                Err(Error::NotFound(_)) => None,
                Err(error) => return Err(error.into()),
            };
            *kept = Some(Kept {
                made_at: Instant::now(),
                query: self.uri.query().map(Into::into),
                document,
            });
        }
        let document = kept
            .as_ref()
            .and_then(|kept| kept.document.as_ref())
            .ok_or(Error::NotFound("public list or warning in force"))?;
        let response = self.known.answer(Cacheable {
            media: document.media,
            version: &document.version,
            caching: "public, max-age=30",
            content: document.content.clone(),
        });
        let anyone = [(ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"))];
        Ok((anyone, response).into_response())
    }
}
