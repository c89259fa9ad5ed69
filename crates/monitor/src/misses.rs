//! Broadcasts that a receiver should have heard whole, and did not.
//!
//! The `troubles` view says for how long each counts.

use scheduler::trouble::{Cause, Trouble};
use sqlx::PgConnection;
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

/// A miss of an earlier copy is not held against the one that was sent in its place.
pub(crate) async fn note(
    connection: &mut PgConnection,
    broadcast: Uuid,
    cause: Cause,
    at: OffsetDateTime,
    words: &str,
) -> Result<()> {
    sqlx::query!(
        "insert into misses as x
         select id, $2, sent_at, gateway_id, $3, $3, $4
         from broadcasts
         where id = $1
           and role = 'main'
           and sent_at <= $3::timestamptz + case $2 when 'corrupted' then interval '2 minutes'
                                                    else interval '1 second' end
         on conflict (broadcast_id, cause) do update
         set first_at = case when x.sent_at = excluded.sent_at then least(x.first_at, $3) else $3 end,
             last_at = greatest(x.last_at, $3),
             sent_at = excluded.sent_at,
             gateway_id = excluded.gateway_id,
             words = $4",
        broadcast,
        cause.name(),
        at,
        words
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Once they have rung. One that has been missed again meanwhile stays.
pub(crate) async fn forget(store: &Store, over: &[Trouble]) -> Result<()> {
    if over.is_empty() {
        return Ok(());
    }
    let ids: Vec<_> = over.iter().map(|trouble| trouble.broadcast_id).collect();
    sqlx::query!(
        "delete from misses x
         using troubles t
         where x.broadcast_id = any($1)
           and (t.broadcast_id, t.miss) = (x.broadcast_id, x.cause)
           and t.until <= $2",
        &ids,
        store.clock.now()
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}
