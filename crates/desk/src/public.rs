//! What anyone may read: the MSI in force of providers that publish it.

use accounts::{Provider, Standing, providers};
use msi::exchange::Notice;
use msi::{Elements, Reference, Subject, Translation};
use scheduler::{Area, Setup};
use sqlx::types::Json;
use store::{Error, Mode, Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::office::Office;

const MOST: i64 = 5000;

pub async fn publishers(store: &Store) -> Result<Vec<Provider>> {
    let revision = store.revision().await?;
    let mut found = Vec::new();
    for provider in providers::all_at_revision(store, revision).await?.iter() {
        if provider.standing == Standing::Revoked {
            continue;
        }
        if Office::of(store, provider.id, revision).await?.publishes {
            found.push(provider.clone());
        }
    }
    Ok(found)
}

/// A message that has started, and that anyone may read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Published {
    pub id: Uuid,
    pub notice: Notice,
    pub elements: Elements,
    pub translation: Option<Translation>,
    pub in_force: bool,
    /// The end that it was issued with.
    pub expires_at: Option<OffsetDateTime>,
    /// When it was cancelled before its end, unless a published message says so.
    pub withdrawn_at: Option<OffsetDateTime>,
}

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    pub subject: Option<Subject>,
    pub active_now: bool,
}

/// The newest first. `url` is the provider's public page.
pub async fn in_force(store: &Store, provider: &Provider, url: &str) -> Result<Vec<Notice>> {
    let all = selected(store, provider, url, Selection::default()).await?;
    Ok(all.into_iter().map(|one| one.notice).collect())
}

/// Of those in force, the newest first.
pub async fn selected(
    store: &Store,
    provider: &Provider,
    url: &str,
    selection: Selection,
) -> Result<Vec<Published>> {
    let ids = sqlx::query_scalar!(
        "select id
         from messages
         where provider_id = $1
           and in_force_until > $2
           and start_at <= $2
           and published
           and ($4::int is null or (elements->>'subject')::int = $4)
           and (not $5 or is_active(elements, $2))
         order by start_at desc, id desc
         limit $3",
        provider.id,
        store.clock.now(),
        MOST,
        selection.subject.map(|subject| i32::from(subject.code())),
        selection.active_now
    )
    .fetch_all(&store.pool)
    .await?;
    load(store, provider, url, &ids).await
}

/// Those of these that are published, in force or not, the newest first.
pub async fn load(
    store: &Store,
    provider: &Provider,
    url: &str,
    ids: &[Uuid],
) -> Result<Vec<Published>> {
    let setup = Setup::of(store, provider.id, store.revision().await?).await?;
    let rows = sqlx::query_file!("src/public.sql", provider.id, store.clock.now(), ids)
        .fetch_all(&store.pool)
        .await?;
    let mut all = Vec::new();
    for row in rows {
        let area = row.area.0;
        let kind = read(&row.kind)?;
        let unread = || crate::elements::of_old(kind, &row.text, row.start_at);
        let elements = row.elements.map_or_else(unread, |stored| stored.0);
        let reference = || Some(Reference::new(row.series.as_ref()?, row.number?, row.year?));
        let addressed = area
            .resolve(kind, &setup)
            .map(|place| place.zone.to_geojson());
        all.push(Published {
            id: row.id,
            elements,
            translation: row.translation.map(|stored| stored.0),
            in_force: row.in_force,
            expires_at: row.expires_at,
            withdrawn_at: row.withdrawn_at,
            notice: Notice {
                id: row.id.to_string(),
                url: format!("{url}/{}", row.id),
                issuer: provider.name.clone(),
                kind,
                priority: read(&row.priority)?,
                reference: reference(),
                text: row.text,
                issued_at: row.start_at,
                ends_at: row.ends_at,
                area: area.describe(),
                addressed: addressed.unwrap_or_default(),
                exercise: store.mode == Mode::Training,
            },
        });
    }
    Ok(all)
}

pub async fn publisher(store: &Store, id: Uuid) -> Result<Provider> {
    publishers(store)
        .await?
        .into_iter()
        .find(|provider| provider.id == id)
        .ok_or(Error::NotFound("public list"))
}
