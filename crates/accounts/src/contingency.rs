//! A provider lets another act for it, for a period.

use store::{Error, Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::{Actor, Right, audit, providers};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contingency {
    pub id: Uuid,
    pub provider_id: Uuid,
    pub provider: String,
    pub deputy_id: Uuid,
    pub deputy: String,
    pub starts_at: OffsetDateTime,
    pub ends_at: OffsetDateTime,
}

/// Those not yet ended in which the actor's own provider has either part.
pub async fn of(store: &Store, actor: &Actor) -> Result<Vec<Contingency>> {
    let Some(home) = actor.home() else {
        return Ok(vec![]);
    };
    let load = async {
        let rows = sqlx::query_as!(
            Contingency,
            "select c.*, p.name as provider, d.name as deputy
             from contingencies c
             join providers p on p.id = provider_id
             join providers d on d.id = deputy_id
             where $1 in (provider_id, deputy_id)
             order by starts_at",
            home.id
        );
        Ok(rows.fetch_all(&store.pool).await?)
    };
    let all = store
        .cached::<Vec<Contingency>>(home.id, actor.revision, load)
        .await?;
    Ok(all
        .iter()
        .filter(|one| store.clock.now() < one.ends_at)
        .cloned()
        .collect())
}

/// The providers for which the actor may act now.
pub async fn open_to(store: &Store, actor: &Actor) -> Result<Vec<Contingency>> {
    let home = actor.home().map(|home| home.id);
    Ok(of(store, actor)
        .await?
        .into_iter()
        .filter(|one| Some(one.deputy_id) == home && one.starts_at <= store.clock.now())
        .collect())
}

/// The same person, with the certificate, series and routes of the provider of this id or name.
pub async fn act_for(store: &Store, actor: &Actor, provider: &str) -> Result<Actor> {
    let open = open_to(store, actor).await?;
    let found = open.iter().find(|one| {
        one.provider_id.to_string() == provider || one.provider.eq_ignore_ascii_case(provider)
    });
    let found = found.ok_or_else(|| {
        Error::Forbidden(
            "That provider has not asked your office to act for it at this time. Ask its manager."
                .into(),
        )
    })?;
    Actor {
        deputy: actor.home().cloned(),
        ..actor.clone()
    }
    .of_provider(store, Some(found.provider_id), actor.revision)
    .await
}

#[tracing::instrument(skip_all, fields(%deputy))]
pub async fn grant(
    store: &Store,
    actor: &Actor,
    deputy: Uuid,
    starts_at: OffsetDateTime,
    ends_at: OffsetDateTime,
) -> Result<()> {
    let provider = actor.provider_for(Right::Manage)?;
    let deputy = providers::get(store, deputy).await?;
    if deputy.id == provider.id || !deputy.is_enrolled() {
        return Err(Error::refuse(
            "bad-value",
            "deputy",
            "Choose another provider that is registered.",
        ));
    } else if ends_at <= starts_at.max(store.clock.now())
        || ends_at - starts_at > Duration::days(366)
    {
        return Err(Error::refuse(
            "bad-value",
            "ends_at",
            "The end must be in the future, and no more than one year after the start. Change it.",
        ));
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into contingencies (id, provider_id, deputy_id, starts_at, ends_at)
         values ($1, $2, $3, $4, $5)",
        Uuid::now_v7(),
        provider.id,
        deputy.id,
        starts_at,
        ends_at
    )
    .execute(&mut *tx)
    .await?;
    let period = format!(
        "{} to {}",
        sheet::show_time(starts_at),
        sheet::show_time(ends_at)
    );
    audit::record(&mut tx, actor, "contingency.grant", &deputy.name, &period).await?;
    Ok(tx.commit().await?)
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn end(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let provider = actor.provider_for(Right::Manage)?;
    let mut tx = store.pool.begin().await?;
    let deputy = sqlx::query_scalar!(
        "delete from contingencies c using providers d
         where c.id = $1 and provider_id = $2 and d.id = deputy_id
         returning d.name",
        id,
        provider.id
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("contingency"))?;
    audit::record(&mut tx, actor, "contingency.end", &deputy, "").await?;
    Ok(tx.commit().await?)
}
