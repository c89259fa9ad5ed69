//! Rescue centres, their regions and their backups.

use std::sync::Arc;

use accounts::{Actor, Provider, ProviderKind, Right, Standing, audit, providers};
use chart::{Position, Zone};
use store::{Error, Result, Store};
use uuid::Uuid;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Centre {
    pub provider: Provider,
    pub region: Option<Zone>,
    pub backup: Option<Uuid>,
    pub is_default: bool,
}

impl Centre {
    pub fn is_on_watch(&self) -> bool {
        self.provider.is_enrolled() && self.provider.standing == Standing::Active
    }
}

pub async fn all(store: &Store, revision: i64) -> Result<Arc<Vec<Centre>>> {
    let load = async {
        let rows = sqlx::query!("select * from rescue_centres")
            .fetch_all(&store.pool)
            .await?;
        let centre = |provider: Provider| {
            let row = rows.iter().find(|row| row.provider_id == provider.id);
            let region = row.and_then(|row| Zone::from_geojson(row.region.as_ref()?).ok());
            Centre {
                region,
                backup: row.and_then(|row| row.backup_id),
                is_default: row.is_some_and(|row| row.is_default),
                provider,
            }
        };
        Ok(providers::all(store)
            .await?
            .into_iter()
            .filter(|provider| provider.kind == ProviderKind::Rcc)
            .map(centre)
            .collect())
    };
    store.cached(Uuid::nil(), revision, load).await
}

/// The centre whose region holds the position; else `otherwise`, the default centre, or any that is
/// on watch.
pub(crate) fn responsible(
    centres: &[Centre],
    position: Option<Position>,
    otherwise: Option<Uuid>,
) -> Option<Uuid> {
    let holds = |centre: &Centre| {
        centre
            .region
            .as_ref()
            .zip(position)
            .is_some_and(|(region, position)| region.contains(position))
    };
    let backs_up = |centre: &Centre| {
        centres
            .iter()
            .any(|other| holds(other) && other.backup == Some(centre.provider.id))
    };
    let on_watch = centres.iter().filter(|centre| centre.is_on_watch());
    on_watch
        .min_by_key(|centre| {
            (
                !holds(centre),
                !backs_up(centre),
                Some(centre.provider.id) != otherwise,
                !centre.is_default,
            )
        })
        .map(|centre| centre.provider.id)
}

/// Without a file, the centre keeps the region that it has.
#[tracing::instrument(skip_all, fields(%centre))]
pub async fn set(
    store: &Store,
    actor: &Actor,
    centre: Uuid,
    region: Option<&[u8]>,
    backup: Option<Uuid>,
    is_default: bool,
) -> Result<()> {
    actor.need(Right::Administer)?;
    let centres = all(store, store.revision().await?).await?;
    let name_of = |id| {
        centres
            .iter()
            .find(|centre| centre.provider.id == id)
            .map(|centre| centre.provider.name.as_str())
    };
    let name = name_of(centre).ok_or(Error::NotFound("rescue centre"))?;
    if backup.is_some_and(|backup| backup == centre || name_of(backup).is_none()) {
        return Err(Error::refuse(
            "bad-value",
            "backup",
            "The backup is another rescue centre. Choose one.",
        ));
    }
    let region = region.map(scheduler::settings::read_json).transpose()?;
    let zone = region
        .as_ref()
        .map(Zone::from_geojson)
        .transpose()
        .map_err(|why| {
            Error::refuse(
                "bad-region",
                "file",
                format!("This file is not a valid region: {why}"),
            )
        })?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update rescue_centres
         set is_default = false
         where $1",
        is_default
    )
    .execute(&mut *tx)
    .await?;
    sqlx::query!(
        "insert into rescue_centres as c (provider_id, region, backup_id, is_default)
         values ($1, $2, $3, $4)
         on conflict (provider_id) do update
         set region = coalesce($2, c.region), backup_id = $3, is_default = $4",
        centre,
        region,
        backup,
        is_default
    )
    .execute(&mut *tx)
    .await?;
    let detail = format!(
        "backup {}, default {is_default}, new region {}",
        backup.and_then(name_of).unwrap_or("none"),
        zone.is_some()
    );
    audit::record_for(&mut tx, actor, Some(centre), "centre.set", name, &detail).await?;
    Ok(tx.commit().await?)
}
