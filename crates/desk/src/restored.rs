//! After a restore, nothing from the backup is sent until an operator has seen it. What is issued
//! later goes as ever.

use accounts::{Actor, Right, audit};
use scheduler::queue;
use sqlx::PgConnection;
use store::{Result, Signal, Store};
use uuid::Uuid;

use crate::Message;

/// A dialogue that was under way in the backup has an unknown outcome. Sessions end, since some may
/// have been revoked after it was made.
#[tracing::instrument(skip_all)]
pub async fn hold(tx: &mut PgConnection) -> Result<()> {
    queue::pause_all(tx).await?;
    sqlx::query!(
        "insert into restore_holds (provider_id)
         select id
         from providers
         on conflict do nothing"
    )
    .execute(&mut *tx)
    .await?;
    sqlx::query!("delete from sessions")
        .execute(&mut *tx)
        .await?;
    audit::record(tx, &Actor::console(), "database.restore", "", "").await
}

pub async fn is_held(store: &Store, actor: &Actor) -> Result<bool> {
    struct Held(Vec<Uuid>);
    let load = async {
        let providers = sqlx::query_scalar!("select provider_id from restore_holds");
        Ok(Held(providers.fetch_all(&store.pool).await?))
    };
    let held = store.cached(Uuid::nil(), actor.revision, load).await?;
    Ok(actor
        .provider_id()
        .is_some_and(|provider| held.0.contains(&provider)))
}

/// The messages for which something would be sent or cancelled.
pub async fn waiting(store: &Store, actor: &Actor) -> Result<Vec<Message>> {
    let ids = sqlx::query_scalar!(
        "select distinct message_id
         from paused_broadcasts p
         join broadcasts b on b.id = broadcast_id
         where provider_id = $1
           and state not in ('finished', 'cancelled')
           and (p.due_at is not null or network = 'navtex')
         order by message_id desc",
        actor.provider_for(Right::Read)?.id
    )
    .fetch_all(&store.pool)
    .await?;
    Message::load(store, &ids).await
}

#[tracing::instrument(skip_all)]
pub async fn release(store: &Store, actor: &Actor) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    let mut tx = store.pool.begin().await?;
    queue::resume(&mut tx, provider).await?;
    sqlx::query!("delete from restore_holds where provider_id = $1", provider)
        .execute(&mut *tx)
        .await?;
    audit::record(&mut tx, actor, "restore.release", "", "").await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}
