//! A message ends when one that replaces it starts. If that one never starts, ships are never told,
//! and the old message stays in force.

use scheduler::queue;
use sqlx::PgConnection;
use store::Result;
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Ended;

/// A replaced message whose end has moved.
pub(crate) struct Moved {
    pub id: Uuid,
    pub ends_at: Option<OffsetDateTime>,
    /// It ends by a person's decision, and no message tells ships so.
    pub is_untold: bool,
}

pub(crate) async fn record(tx: &mut PgConnection, replacement: Uuid, ends: &[Ended]) -> Result<()> {
    let replaced: Vec<_> = ends.iter().map(|ended| ended.id).collect();
    let own_times: Vec<_> = ends.iter().map(|ended| ended.at).collect();
    sqlx::query!(
        "insert into replacements (replacement_id, replaced_id, ends_at)
         select $1, *
         from unnest($2::uuid[], $3::timestamptz[])",
        replacement,
        &replaced,
        &own_times as &[Option<OffsetDateTime>]
    )
    .execute(&mut *tx)
    .await?;
    sqlx::query!(
        "update messages set cancelled_by = $1 where id = any($2)",
        replacement,
        &replaced
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// After a message's cancellation was set or moved: gives each that it replaces the end that it now
/// has.
pub(crate) async fn settle(
    tx: &mut PgConnection,
    replacement: Uuid,
    now: OffsetDateTime,
) -> Result<Vec<Moved>> {
    let mut moved = Vec::new();
    let mut changed = vec![replacement];
    while let Some(replacement) = changed.pop() {
        // Locked in a statement of its own, so that the next sees what others did meanwhile.
        let replaced = sqlx::query_scalar!(
            "select id
             from messages
             where id in (select replaced_id from replacements where replacement_id = $1)
             order by id for no key update",
            replacement
        )
        .fetch_all(&mut *tx)
        .await?;
        for id in replaced {
            let end = sqlx::query_file!("src/replacement.sql", id, now)
                .fetch_one(&mut *tx)
                .await?;
            if !end.has_moved {
                continue;
            }
            match end.cancel_at {
                Some(at) => drop(queue::cancel(tx, id, at, now).await?),
                None => drop(queue::uncancel(tx, id, None, now).await?),
            }
            moved.push(Moved {
                id,
                ends_at: end.cancel_at,
                is_untold: end.is_untold,
            });
            changed.push(id);
        }
    }
    Ok(moved)
}
