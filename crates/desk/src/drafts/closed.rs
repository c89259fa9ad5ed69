//! Drafts that were sent or discarded. They are remembered for a week: so that discarding can be
//! undone, and so that a late save is known to be late.

use accounts::{Actor, Right};
use sqlx::PgConnection;
use sqlx::types::Json;
use store::{Error, Result, Signal, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::{MOST, kind_of, lock, opening_of, too_many};
use crate::Fields;

const REMEMBERED: Duration = Duration::WEEK;
/// Only so many of the newest can be restored.
const MOST_RESTORABLE: i64 = 50;
const NO_LONGER_WAITING: &str =
    "It was discarded while it waited for approval. Send it again to ask for approval.";

#[derive(Debug)]
#[non_exhaustive]
pub struct Discarded {
    pub id: Uuid,
    pub discarded_at: OffsetDateTime,
    fields: Json<Fields>,
}

impl Discarded {
    pub fn kind(&self) -> &'static str {
        kind_of(&self.fields)
    }

    pub fn opening(&self) -> String {
        opening_of(&self.fields)
    }
}

/// Those that can be restored, the newest first.
pub async fn discarded(store: &Store, actor: &Actor) -> Result<Vec<Discarded>> {
    let discarded = sqlx::query_as!(
        Discarded,
        r#"select id, closed_at as discarded_at, fields as "fields!: Json<Fields>"
           from closed_drafts
           where provider_id = $1 and closed_at > $2 and fields is not null
           order by closed_at desc
           limit $3"#,
        actor.provider_for(Right::Read)?.id,
        store.clock.now() - REMEMBERED,
        MOST_RESTORABLE
    );
    Ok(discarded.fetch_all(&store.pool).await?)
}

/// False if there was no such draft. [`restore`] undoes it.
#[tracing::instrument(skip_all, fields(draft_id = %id))]
pub async fn discard(store: &Store, actor: &Actor, id: Uuid) -> Result<bool> {
    let provider = actor.provider_for(Right::Send)?.id;
    let now = store.clock.now();
    let mut tx = store.pool.begin().await?;
    lock(&mut tx, provider).await?;
    let moved = sqlx::query_file!(
        "src/drafts/discard.sql",
        provider,
        id,
        now,
        NO_LONGER_WAITING
    )
    .execute(&mut *tx)
    .await?;
    sqlx::query!(
        "update closed_drafts
         set fields = null
         where provider_id = $1
           and id in (select id
                      from closed_drafts
                      where provider_id = $1 and fields is not null
                      order by closed_at desc
                      offset $2)",
        provider,
        MOST_RESTORABLE
    )
    .execute(&mut *tx)
    .await?;
    forget_old(&mut tx, provider, now).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(moved.rows_affected() == 1)
}

/// Puts a discarded draft back. One that waited for approval comes back as a plain draft, since
/// the reason for sending it may have passed.
#[tracing::instrument(skip_all, fields(draft_id = %id))]
pub async fn restore(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    let mut tx = store.pool.begin().await?;
    lock(&mut tx, provider).await?;
    let desk = sqlx::query!(
        r#"select count(*) as "drafts!", coalesce(bool_or(id = $2), false) as "has_it!"
           from drafts
           where provider_id = $1"#,
        provider,
        id
    )
    .fetch_one(&mut *tx)
    .await?;
    // The second click of two.
    if desk.has_it {
        return Ok(());
    }
    if desk.drafts >= MOST {
        return Err(too_many());
    }
    let since = store.clock.now() - REMEMBERED;
    let moved = sqlx::query_file!("src/drafts/restore.sql", provider, id, since)
        .execute(&mut *tx)
        .await?;
    if moved.rows_affected() == 0 {
        return Err(Error::NotFound("discarded draft"));
    }
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}

/// Removes the drafts of a message that has gone, whether or not they were saved yet. They cannot
/// be restored.
pub async fn sent(store: &Store, actor: &Actor, ids: &[Uuid]) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    let now = store.clock.now();
    let mut tx = store.pool.begin().await?;
    lock(&mut tx, provider).await?;
    sqlx::query!(
        "with gone as (
             delete from drafts
             where provider_id = $1 and id = any($2) and for_review is null
         )
         insert into closed_drafts (provider_id, id, closed_at)
         select distinct $1::uuid, unnest($2::uuid[]), $3::timestamptz
         on conflict (provider_id, id) do update
         set closed_at = $3, fields = null",
        provider,
        ids,
        now
    )
    .execute(&mut *tx)
    .await?;
    forget_old(&mut tx, provider, now).await?;
    Ok(tx.commit().await?)
}

/// Whether a draft of this id was sent or discarded lately.
pub(super) async fn has(tx: &mut PgConnection, provider: Uuid, id: Uuid) -> Result<bool> {
    let is_closed = sqlx::query_scalar!(
        r#"select exists(select from closed_drafts where provider_id = $1 and id = $2) as "is!""#,
        provider,
        id
    );
    Ok(is_closed.fetch_one(tx).await?)
}

async fn forget_old(tx: &mut PgConnection, provider: Uuid, now: OffsetDateTime) -> Result<()> {
    sqlx::query!(
        "delete from closed_drafts
         where provider_id = $1 and closed_at <= $2",
        provider,
        now - REMEMBERED
    )
    .execute(tx)
    .await?;
    Ok(())
}
