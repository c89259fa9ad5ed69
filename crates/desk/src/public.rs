//! What anyone may read: the MSI in force of providers that publish it.

use accounts::{Provider, Standing, providers};
use msi::Reference;
use msi::exchange::Notice;
use scheduler::{Area, Setup};
use store::{Error, Mode, Result, Store, read};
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

/// The newest first. `url` is the provider's public page.
pub async fn in_force(store: &Store, provider: &Provider, url: &str) -> Result<Vec<Notice>> {
    let setup = Setup::of(store, provider.id, store.revision().await?).await?;
    let rows = sqlx::query!(
        "select id, kind, priority, area, text, series, number, year, start_at,
                least(cancel_at, lapses_at) as ends_at
         from messages
         where provider_id = $1 and in_force_until > $2 and start_at <= $2 and published
         order by start_at desc, id desc
         limit $3",
        provider.id,
        store.clock.now(),
        MOST
    )
    .fetch_all(&store.pool)
    .await?;
    rows.into_iter()
        .map(|row| {
            let area: Area = serde_json::from_value(row.area).map_err(Error::caused_by)?;
            let kind = read(&row.kind)?;
            Ok(Notice {
                id: row.id.to_string(),
                url: format!("{url}/{}", row.id),
                issuer: provider.name.clone(),
                kind,
                priority: read(&row.priority)?,
                reference: row.series.zip(row.number.zip(row.year)).map(
                    |(series, (number, year))| Reference {
                        series,
                        number,
                        year,
                    },
                ),
                text: row.text,
                issued_at: row.start_at,
                ends_at: row.ends_at,
                area: area.describe(),
                addressed: area
                    .resolve(kind, &setup)
                    .map(|place| place.zone.to_geojson())
                    .unwrap_or_default(),
                exercise: store.mode == Mode::Training,
            })
        })
        .collect()
}

pub async fn publisher(store: &Store, id: Uuid) -> Result<Provider> {
    publishers(store)
        .await?
        .into_iter()
        .find(|provider| provider.id == id)
        .ok_or(Error::NotFound("public list"))
}
