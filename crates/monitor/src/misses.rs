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
    sqlx::query_file!("src/misses/note.sql", broadcast, cause.name(), at, words)
        .execute(connection)
        .await?;
    Ok(())
}

pub(crate) struct Corruption {
    pub broadcast: Uuid,
    pub at: OffsetDateTime,
    pub words: String,
}

/// As [`note`] for each, in one statement.
pub(crate) async fn note_corrupted(
    connection: &mut PgConnection,
    heard: &[Corruption],
) -> Result<()> {
    if heard.is_empty() {
        return Ok(());
    }
    let broadcasts: Vec<_> = heard.iter().map(|one| one.broadcast).collect();
    let times: Vec<_> = heard.iter().map(|one| one.at).collect();
    let words: Vec<_> = heard.iter().map(|one| one.words.clone()).collect();
    sqlx::query_file!("src/misses/note_corrupted.sql", &broadcasts, &times, &words)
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
        "delete from misses x using troubles t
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
